/** A quote is a series of the pipeline's runs, each at one budget. What passes between its steps is small JSON. */
import type { SolverSettings } from '../campaign/solver-settings.ts';
import type { Termination } from '../pipeline/outcome.ts';
import type { RunState } from '../pipeline/run-state.ts';
import type { Heirloom } from './heirloom.ts';
import type { QuoteSettings } from './settings.ts';

/** Null is no limit on the spend. */
export type Budget = number | null;

/** What is asked, and what the fees allow. It is fixed before any sample is drawn. */
export interface Brief extends QuoteSettings {
  /** The most that the quote may pick by itself: the campaign's own budget. */
  ceiling: Budget;
  /** The budgets that it picks are multiples of this. */
  step?: number;
  /** Whoever asks may not know the fees, so no budget is picked to match one. */
  hidesFees?: boolean;
  /** What the forced seeds claim, and the least and the most that any other user does. */
  claims: { forced: number; cheapest: number; dearest: number };
}

/** What one run found. */
export interface Finding {
  budget: Budget;
  /** What its seeds claim of a budget. */
  spend: number;
  seeds: number;
  profit: { estimate: number; lower: number; upper: number };
  optimumUpper: number;
  reach: number;
  audience: number;
  benefit: number;
  cost: number;
  incentives: number;
  /** The dual's price for a unit of the budget, where the search gave one. */
  price?: number;
  termination: Termination;
  explanation?: string;
  /** The training sets that it used, and those of them that an earlier run had drawn. */
  sets: number;
  sharedSets: number;
}

export interface QuoteState {
  brief: Brief;
  /** Of each run, with its share of δ and of the time limit. */
  settings: SolverSettings;
  findings: Finding[];
  /** Falling budgets that were chosen together, and so may share training sets. The first is in hand. With none, it is done. */
  group: Budget[];
  heirloom?: Heirloom;
  /** `isHeir` says that it took the group's sample over, or began it. */
  run?: { state: RunState; isHeir: boolean; sharedSets: number };
}
