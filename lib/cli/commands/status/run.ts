import { InputError } from '../../../base/errors.ts';
import { ApiClient } from '../../../cloud/client/api-client.ts';
import type { RunView } from '../../../cloud/runs/run-schema.ts';
import { apiUrlOf, checkedName, connect, type DeploymentFlags } from '../../flags/deployment.ts';
import { fitText, runLine, runText } from '../../run-text.ts';
import { lines, print } from '../../terminal.ts';
import { watch } from '../../watch.ts';

interface StatusFlags extends DeploymentFlags {
  watch?: boolean;
  all?: boolean;
  fit?: string;
}

export async function runStatus(
  campaign: string | undefined,
  run: string,
  flags: StatusFlags,
): Promise<void> {
  if (flags.fit !== undefined) {
    if (campaign !== undefined) throw new InputError('--fit takes the name of a graph, and no campaign.');
    const view = await new ApiClient(apiUrlOf(flags)).fit(checkedName(flags.fit, '--fit'));
    return print(flags, view, fitText(view));
  }
  const { client } = connect(flags);
  if (campaign === undefined) {
    if (flags.watch || flags.all)
      throw new InputError(`--${flags.watch ? 'watch' : 'all'} needs the name of a campaign.`);
    const campaigns = await client.campaigns();
    const rows = campaigns.map(({ campaign, lastRun }) =>
      lastRun ? runLine(lastRun) : `${campaign}: no runs.`,
    );
    return print(flags, campaigns, lines(rows.length > 0 ? rows : ['There are no campaigns.']));
  }
  checkedName(campaign, 'The campaign');
  if (!flags.all) return showRun(client, await client.run(campaign, checkedName(run, 'The run')), flags);
  const runs = await client.runs(campaign);
  print(flags, runs, lines(runs.length > 0 ? runs.map(runLine) : ['There are no runs.']));
}

export async function showRun(client: ApiClient, first: RunView, flags: StatusFlags): Promise<void> {
  const view = flags.watch
    ? await watch(first, ({ campaign, run }) => client.run(campaign, run), runLine)
    : first;
  print(flags, view, runText(view));
  if (flags.watch && view.status !== 'succeeded') process.exitCode = view.reason?.code === 'input' ? 2 : 1;
}
