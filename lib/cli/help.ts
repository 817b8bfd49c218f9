/** `COMMAND -h` fits a screen, and `help COMMAND` has every option. Both come from the same definitions. */
import type { Command } from 'commander';

const DIRECTION = 'undirected reverse';
const READING = `json ${DIRECTION} source-column target-column probability header`;

/** The options that `-h` shows. A command that is not here has few, and shows them all. */
export const MAIN_OPTIONS: Record<string, string> = {
  optimize: `out log within campaign users cost-ratio max-seeds acceptance seed-cost budget ${DIRECTION}`,
  quote: `budgets reach remote out json campaign users cost-ratio seed-cost seed-cost-column ${DIRECTION}`,
  allocate: `out per-user per-user-column min-share offered previous json ${DIRECTION}`,
  learn: `out json user-column item-column time-column time-format ${DIRECTION}`,
  inspect: READING,
  convert: READING,
  evaluate: `seeds forward no-guarantee json out log holdout campaign users cost-ratio ${DIRECTION}`,
  compare: `out sweep-samples sweep-cost-ratio algorithms json campaign samples ${DIRECTION}`,
  submit: 'api advertiser bucket name upload watch campaign users max-seeds budget',
};

export const WIDEST = 120;
export const helpWidth = (ifPiped: number): number => Math.min(process.stdout.columns || ifPiped, WIDEST);

export function shortenHelp(command: Command): void {
  const main = MAIN_OPTIONS[command.name()]?.split(' ');
  command.configureHelp({ ...command.configureHelp(), helpWidth: helpWidth(80) });
  command.addHelpText('after', `\nFor all the options, run: seedwise help ${command.name()}`);
  // No sooner, since a misspelt flag is compared only with those that are not hidden.
  command.on('beforeHelp', () => {
    for (const option of command.options)
      if (main) option.helpGroup('Options:').hideHelp(!main.includes(option.name()));
  });
}
