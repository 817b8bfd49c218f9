/**
 * A random stream's key is `[randomSeed, purpose, …]`. Samples with different purposes are independent,
 * which the certificate needs, so every purpose is listed here.
 */
export const PURPOSE = {
  // The solver.
  pilot: 1,
  training: 2,
  validation: 3,
  evaluation: 4,
  search: 5,
  forwardPilot: 6,
  cutPilot: 7,
  proposals: 8,
  reference: 9,
  giant: 10,
  finalEstimate: 11,
  losers: 12,
  allocation: 13,
  /** With a run's number, it comes before the purposes of that run of a quote. */
  quote: 14,
  /** Follows the key of any sample, for its members' coins. No other key holds so large a number. */
  acceptance: 2 ** 40,
  // The report.
  credits: 100,
  overlap: 101,
  reach: 102,
  widestReach: 103,
  randomUsers: 104,
  prefixes: 105,
  spread: 106,
  scenarios: 107,
  arrival: 108,
  spend: 120,
  audience: 121,
  // Campaigns, `evaluate` and `compare`.
  trivalency: 200,
  listPilot: 202,
  listEvaluation: 203,
  forward: 204,
  benefitMax: 205,
  randomBaseline: 206,
  /** The first of a range: one for each of Random's runs. */
  baselineEvaluation: 210,
  // Top-ups and holdouts.
  pending: 300,
  holdout: 301,
  sentList: 302,
  redraws: 303,
  rehearsal: 304,
} as const;
