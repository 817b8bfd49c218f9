import { z } from 'zod';
import { readOptionsShape } from '../formats/options.ts';

const column = (description: string) => readOptionsShape.sourceColumn.describe(description);

/** How to read a log of adoptions. None is needed for a log that speaks for itself. */
export const logShape = {
  userColumn: column("Name or number of the log's column with the user who adopted"),
  itemColumn: column("Name or number of the log's column with what was adopted"),
  timeColumn: column("Name or number of the log's column with the time"),
  fromColumn: column("Name or number of the log's column with the user from whom it came, or none"),
  topicColumn: column("Name or number of the log's column with the item's topic, or none"),
  timeFormat: z
    .enum(['dmy', 'mdy', 'ymd', 'seconds', 'milliseconds', 'spreadsheet'])
    .optional()
    .meta({
      placeholder: 'format',
      description:
        'The order of dates such as 01/02/2026 (dmy, mdy or ymd), or the unit of numbers (seconds, ' +
        'milliseconds or spreadsheet)',
    }),
  logSheet: column("Name or number of the workbook's sheet with the log"),
};

export type LogSettings = Partial<z.output<z.ZodObject<typeof logShape>>>;

export const learnShape = {
  csv: z.boolean().default(false).describe('Also write the probabilities as probabilities.csv'),
};

export const graphShape = z.object(readOptionsShape).pick({
  undirected: true,
  reverse: true,
  sourceColumn: true,
  targetColumn: true,
  weightColumn: true,
  labels: true,
  header: true,
  delimiter: true,
  decimal: true,
  encoding: true,
  sheet: true,
}).shape;

/** All that `learn` can be told, apart from how to run. */
export const learnSettingsShape = { ...graphShape, ...logShape, ...learnShape };

export type LearnSettings = Partial<z.output<z.ZodObject<typeof learnSettingsShape>>>;
