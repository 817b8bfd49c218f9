/** `fit.json`. It holds no user ids, except in the details of warnings. `restart` has hashes of some adoptions. */
import { z } from 'zod';
import { delaysSchema, trustSchema } from '../graph/summary-schema.ts';
import { reportSchema } from '../report/schema.ts';

export const FIT_FORMAT_VERSION = 1;
export const RESTART_VERSION = 1;

const count = z.int().nonnegative();
const { graph, warnings, createdAt, seconds } = reportSchema.shape;

const logSchema = z.object({
  name: z.string(),
  files: count,
  columns: z
    .record(z.string(), z.string())
    .describe('The column read as user, item, time, a part of the time, event, from or topic'),
  timeFormats: z.array(z.string()),
  rows: count,
  incompleteRows: count.describe('Rows with no user, no item or no time, which are left out'),
  otherEventRows: count.optional().describe('Rows of kinds that `events` does not list, which are left out'),
  unknownUserRows: count.describe('Rows whose user is not in the graph, which are left out'),
  repeats: count.describe("Rows after a user's first for the same item, which are left out"),
  ties: count.describe("Adoptions at the same time as the item's one before"),
  impliedAdoptions: count.describe('Senders who have no row for the item, and were given one'),
  straySenders: count.describe(
    'Senders with no arc to the adopter, who then counts as having found it alone',
  ),
  adoptions: count,
  items: count,
  users: count,
  from: z.string(),
  until: z.string(),
  resolutionSeconds: z.number(),
});

const marginSchema = z.object({
  lead: z.number().describe("The learnt model's log-likelihood less this one's, for each adoption"),
  standardError: z.number().describe('Of the lead, from how it varies among the items'),
});

const rivalSchema = marginSchema.extend({
  logLikelihood: z
    .number()
    .describe('For each adoption, in natural units, with time in steps of the resolution'),
});

const scaledRivalSchema = rivalSchema.extend({ scale: z.number().describe('The factor that fits best') });

const heldOutSchema = z.object({
  folds: count.describe(
    'Rounds of the test, each of which held out a fifth or a half of the items, or of a sample of them',
  ),
  items: count,
  adoptions: count,
  logLikelihood: rivalSchema.shape.logLikelihood,
  noInfluence: rivalSchema,
  singleProbability: scaledRivalSchema,
  inverseInDegree: scaledRivalSchema,
  shuffled: rivalSchema
    .optional()
    .describe("The same model on a log with each item's adopters shuffled, unless the log tells every cause"),
  direction: marginSchema
    .optional()
    .describe(
      'The lead of the arcs as given over their opposites: the mean for the learnt model and for one probability',
    ),
  reversed: rivalSchema
    .optional()
    .describe('The same model with every arc turned round, unless all are two-way'),
  previous: marginSchema
    .extend({ items: count, adoptions: count })
    .optional()
    .describe("An earlier fit, on the held-out items that began after that fit's log ended"),
  observed: z
    .object({
      passedOn: z
        .number()
        .describe("Adoptions after a neighbour's, less those that the controls show would have come anyway"),
      standardError: z.number().describe('Of `passedOn`, from how it varies among the items'),
      excess: z.number().describe('The adoptions that the model predicted, less `passedOn`'),
      excessError: z.number().describe('The standard error of the excess'),
    })
    .optional()
    .describe(
      "The most that neighbours caused, by counting. An exposed user's controls are their unexposed followers",
    ),
  calibration: z
    .array(
      z.object({
        from: z.number().describe('The least probability in this group of tries'),
        tries: z.number(),
        predicted: z.number().describe('The adoptions that they should have caused'),
        actual: z
          .number()
          .describe('The adoptions that followed, less the share that the model gives other causes'),
      }),
    )
    .describe('A try is an adoption by the source of an arc whose target had not adopted'),
});

const outcomeSchema = z.object({
  absent: count.describe('Seeds who adopted nothing after the cut'),
  own: count.describe("The seeds' own adoptions after the cut"),
  passedOn: z.number().describe("Other users' adoptions that descend from those, less coincidence"),
  standardError: z.number().describe('Of `passedOn`, from how it varies among the items'),
});

const ruleSchema = outcomeSchema.extend({
  lead: z.number().describe("What the fit's seeds passed on, less what these did"),
  leadError: z.number().describe('The standard error of the lead'),
});

const timeTestSchema = z.object({
  cut: z.string().describe('The seeds were picked from the rows before this time, and judged by the rest'),
  seeds: count.describe('How many each rule picked'),
  items: count.describe("Items that the fit's seeds adopted after the cut"),
  forecast: z.number().describe("What the fit's seeds were expected to pass on"),
  learnt: outcomeSchema,
  mostFollowers: ruleSchema,
  mostActive: ruleSchema,
});

export const fitSchema = z
  .object({
    formatVersion: z.literal(FIT_FORMAT_VERSION),
    trust: trustSchema,
    influence: z.object({
      share: z.number().describe('The fraction of adoptions credited to neighbours'),
      likenessShare: z.number().describe('The fraction put down to neighbours being alike, and not credited'),
      afterNeighbour: z.number().describe('The fraction that a neighbour could have caused'),
      namedShare: z.number().optional().describe('The fraction whose row names a neighbour as the sender'),
      defaultShare: z
        .number()
        .describe('What 1/in-degree would have neighbours cause, over the adoptions logged'),
    }),
    probabilities: z.object({
      mean: z.number(),
      median: z.number(),
      percentile99: z.number(),
      max: z.number(),
      triedArcs: count.describe('Arcs whose source adopted anything. The rest have only their priors'),
    }),
    heldOut: heldOutSchema.optional().describe('Absent if the log has too few items to hold any out'),
    timeTest: timeTestSchema.optional().describe('Absent if the log cannot be cut into a past and a future'),
    users: z
      .object({ present: z.number().describe('How many are expected to be still here') })
      .optional()
      .describe('Absent if presence was not learnt'),
    logAgeDays: z.number().optional().describe("From the log's last row to the making of this fit"),
    delays: delaysSchema,
    topics: z.array(z.object({ name: z.string(), items: count, adoptions: count, share: z.number() })),
    refit: z
      .object({
        from: z.string().describe('When the fit that this one started from was made'),
        testedUntil: z
          .string()
          .optional()
          .describe("If the tests are an earlier fit's, the end of the log that they were run on"),
      })
      .optional(),
    restart: z
      .object({ version: count, basis: count, tested: z.string(), start: z.unknown() })
      .optional()
      .describe('What a refit starts from. It means nothing to other programs'),
    log: logSchema,
    graph,
    warnings,
    createdAt,
    seconds,
  })
  .meta({ title: 'seedwise fit' });

export type Fit = z.output<typeof fitSchema>;
export type LogFacts = Fit['log'];
export type HeldOut = z.output<typeof heldOutSchema>;
export type TimeTest = z.output<typeof timeTestSchema>;
export type Margin = z.output<typeof marginSchema>;
