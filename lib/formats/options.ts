import { z } from 'zod';

// A campaign file may give a column by its number, which arrives as a number.
const nameOrNumber = z.preprocess(
  (value) => (typeof value === 'number' ? String(value) : value),
  z.string().min(1),
);

/** The options that say how to read the user's files. None is needed for a file that speaks for itself. */
export const readOptionsShape = {
  format: z
    .enum(['edge-list', 'adjacency-list', 'sif'])
    .optional()
    .describe('What each row of the graph holds (default: told from the rows)'),
  undirected: z.boolean().default(false).describe('Every edge runs both ways, as in a list of friendships'),
  reverse: z
    .boolean()
    .default(false)
    .describe('Each row means "A follows B", so influence runs from the second user to the first'),
  sourceColumn: nameOrNumber.optional().describe('Name or number of the column with the user who influences'),
  targetColumn: nameOrNumber
    .optional()
    .describe('Name or number of the column with the user who is influenced'),
  probabilityColumn: nameOrNumber
    .optional()
    .describe("Name or number of the column with each arc's probability"),
  weightColumn: nameOrNumber.optional().describe('Name or number of the column for --probability weight'),
  idColumn: nameOrNumber.optional().describe("The users file's column with the ids that the graph uses"),
  listColumn: nameOrNumber
    .optional()
    .describe('Name or number of the column with the ids, in a list of users that has several'),
  labels: z
    .boolean()
    .default(false)
    .describe('Identify users by their labels, in a graph format that has both ids and labels'),
  header: z
    .preprocess(
      (value) => (typeof value === 'boolean' ? (value ? 'yes' : 'no') : value),
      z.enum(['yes', 'no']),
    )
    .optional()
    .describe("Whether the graph's first row is a header (default: told from the rows)"),
  delimiter: z
    .enum(['comma', 'semicolon', 'tab', 'pipe', 'space'])
    .optional()
    .describe("What separates the graph's columns (default: told from the rows)"),
  decimal: z
    .enum(['point', 'comma'])
    .optional()
    .describe('The decimal mark, for numbers such as 1,234 that read either way'),
  encoding: z
    .string()
    .min(1)
    .optional()
    .describe('The code page of files that are not Unicode, such as windows-1251 or gbk'),
  sheet: nameOrNumber.optional().describe("Name or number of the workbook's sheet with the graph"),
  usersSheet: nameOrNumber.optional().describe("Name or number of the workbook's sheet with the users"),
  listSheet: nameOrNumber.optional().describe("Name or number of the workbook's sheet with a list of users"),
};

export type ReadOptions = Partial<z.output<z.ZodObject<typeof readOptionsShape>>>;

/** What every reader takes. */
export interface InputOptions extends ReadOptions {
  signal?: AbortSignal;
  /** Refuse input that is larger than this once unpacked. */
  maxUnpackedBytes?: number;
}

export interface GraphOptions extends InputOptions {
  /**
   * The campaign's setting. `column` and `weight` need those values, and any other setting needs none.
   * With no setting, whatever a later campaign could use is kept.
   */
  probability?: unknown;
  /** Topics whose probability columns are needed. */
  topics?: string[];
}

export interface CampaignGraphOptions extends GraphOptions {
  /** The graph serves one campaign, so a CSR file's other columns are not loaded. */
  forCampaign?: boolean;
}
