import type { Command } from 'commander';
import { cancelCommand } from './cancel/command.ts';
import { doctorCommand } from './doctor/command.ts';
import { resultsCommand } from './results/command.ts';
import { statusCommand } from './status/command.ts';
import { submitCommand } from './submit/command.ts';
import { usageCommand } from './usage/command.ts';

/** The commands that talk to a deployment. */
export function deploymentCommands(): Command[] {
  return [
    submitCommand(),
    statusCommand(),
    resultsCommand(),
    cancelCommand(),
    doctorCommand(),
    usageCommand(),
  ];
}
