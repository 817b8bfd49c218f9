import { learn } from '../../../learn/learn.ts';
import { learnSettingsShape } from '../../../learn/settings.ts';
import { writeResult } from '../../../report/files.ts';
import { checkOutFolder, threadsShape } from '../../flags/run.ts';
import { parseOptions } from '../../flags/schema-options.ts';
import { interruptible } from '../../interrupt.ts';
import { openInput } from '../../open-input.ts';
import { learningProgress } from '../../progress.ts';
import { warningsOf } from '../../summary.ts';
import { print } from '../../terminal.ts';
import { fitText } from './summary.ts';

type Flags = Record<string, unknown> & { out: string; lastFit?: string; json?: boolean; quiet?: boolean };

export async function runLearn(graph: string, log: string, flags: Flags): Promise<void> {
  const settings = parseOptions(learnSettingsShape, flags);
  const options = { ...parseOptions(threadsShape, flags), lastFit: flags.lastFit, open: openInput };
  checkOutFolder(flags.out);
  await interruptible(async (signal) => {
    const onProgress = flags.quiet ? undefined : learningProgress();
    const result = await learn(graph, log, settings, { ...options, signal, onProgress });
    await writeResult(result, flags.out, { signal });
    process.stderr.write(warningsOf(result.fit.warnings));
    print(flags, result.fit, fitText(result, flags.out));
  });
}
