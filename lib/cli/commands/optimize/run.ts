import { optimizeIn } from '../../../optimize/optimize.ts';
import { withSession } from '../../../pipeline/session.ts';
import { writeResult } from '../../../report/files.ts';
import { campaignFromFlags } from '../../flags/campaign.ts';
import { checkOutFolder, runOptionsOf } from '../../flags/run.ts';
import { interruptible } from '../../interrupt.ts';
import { openInput } from '../../open-input.ts';
import { withProgress } from '../../progress.ts';
import { summaryOf, warningsOf } from '../../summary.ts';
import { lastRunIn, readPrevious } from './previous.ts';

type Flags = Record<string, unknown> & { out: string; previous?: string; dryRun?: boolean };

export async function runOptimize(graph: string, flags: Flags): Promise<void> {
  const { out, previous } = flags;
  const { json, quiet, ...run } = runOptionsOf(flags);
  const campaign = await campaignFromFlags(flags);
  checkOutFolder(out);
  await interruptible(async (signal) => {
    if (flags.dryRun) {
      const { dryRun } = await import('./dry-run.ts');
      const options = { ...run, signal, open: openInput };
      process.stdout.write(await withSession(graph, campaign, options, (session) => dryRun(session, json)));
      return;
    }
    const result = await withProgress(quiet, (onProgress) => {
      const options = { ...run, signal, onProgress, open: openInput };
      return withSession(graph, campaign, options, async (session) => {
        const earlier =
          previous === undefined ? lastRunIn(out, graph) : readPrevious(previous, session, signal);
        return optimizeIn(session, options, await earlier);
      });
    });
    await writeResult(result, out, { signal });
    const { report } = result;
    process.stderr.write(warningsOf(report.warnings));
    process.stdout.write(json ? `${JSON.stringify(report, null, 2)}\n` : summaryOf(report, out));
  });
}
