/** The expected profit of a seed set, from samples that did not choose it. */
export interface ProfitEstimate {
  /** `gain` − `loss` − incentives. It is not tilted. */
  estimate: number;
  /** That of `estimate`, or a little more. */
  standardError: number;
  /** Each of the two is wrong with a probability of at most δ. */
  lower: number;
  upper: number;
  /** The expected sum, over the users reached, of benefit − cost where that is positive. */
  gain: number;
  /** And of cost − benefit where that is. */
  loss: number;
  /** If not, `gain` and `loss` are plain benefit and cost. */
  normalized: boolean;
  /** The RR sets behind these figures, or if `simulated`, the campaigns. */
  sets: number;
  simulated?: boolean;
}
