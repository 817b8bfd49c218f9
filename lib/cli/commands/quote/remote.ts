import { basename, resolve } from 'node:path';
import { InputError, noticeText } from '../../../base/errors.ts';
import { parseSettings } from '../../../campaign/parse-settings.ts';
import { campaignShape, remarksOn } from '../../../campaign/schema.ts';
import { deploymentShape, scheduleShape } from '../../../cloud/campaign-schema.ts';
import { download } from '../../../cloud/client/download.ts';
import { withLocalS3 } from '../../../cloud/client/local-s3.ts';
import { fingerprintOf } from '../../../cloud/fingerprint.ts';
import { readSettings } from '../../../formats/read-settings.ts';
import { advertiserWording } from '../../../quote/advertiser-page.ts';
import type { AdvertiserQuote } from '../../../quote/advertiser-quote.ts';
import type { Quote } from '../../../quote/schema.ts';
import { wordingOf } from '../../../quote/text.ts';
import { writeResult } from '../../../report/files.ts';
import { Bucket } from '../../../store/s3-bucket.ts';
import { campaignFromFlags } from '../../flags/campaign.ts';
import { connect, type DeploymentFlags, required } from '../../flags/deployment.ts';
import { checkOutFolder } from '../../flags/run.ts';
import { givenOptions, parseOptions } from '../../flags/schema-options.ts';
import { interruptible } from '../../interrupt.ts';
import { openInput } from '../../open-input.ts';
import { localFiles, sendFiles } from '../../sent-campaign.ts';
import { warningsOf } from '../../summary.ts';
import { lines, print } from '../../terminal.ts';
import { watch } from '../../watch.ts';
import { type QuoteFlags, quoteSettingsOf, quoteText } from './shared.ts';

type Flags = QuoteFlags & DeploymentFlags & { campaign?: string; name?: string };

export async function runRemoteQuote(graph: string | undefined, flags: Flags): Promise<void> {
  const { client, advertiser } = connect(flags);
  const asked = quoteSettingsOf(flags);
  checkOutFolder(flags.out);
  const placing = await placingOf(graph, flags);
  const first = await client.ask({ ...(await sentSettings(advertiser, flags)), ...placing, ...asked });
  const { quote, reason, result } = await watch(
    first,
    (view) => client.quote(view.quote),
    (view) => (flags.quiet ? '' : `Quote ${view.quote}: ${view.status}.`),
  );
  if (reason?.code === 'input') throw new InputError(reason.text, reason.detail);
  if (reason) {
    process.stderr.write(lines(`seedwise: ${noticeText(reason)}`));
    process.exitCode = 1;
    return;
  }
  const links = await client.quoteLinks(quote);
  await interruptible(async (signal) => {
    const files = await Promise.all(
      links.map(async ({ name, url }) => ({
        name: basename(name),
        contentType: '',
        pieces: [await download(name, url, signal)],
      })),
    );
    await writeResult({ files }, flags.out, { signal });
    const data = files.find(({ name }) => name === 'quote.json')?.pieces ?? [];
    const quoted: Quote | AdvertiserQuote = JSON.parse(Buffer.concat(data).toString());
    if (quoted.format === 'quote') process.stderr.write(warningsOf(quoted.warnings));
    const wording = quoted.format === 'quote' ? wordingOf(quoted) : advertiserWording(quoted);
    const bill = result && `The quote cost about $${result.cost.dollars.toFixed(4)}, and reserves no users.`;
    print(flags, quoted, quoteText(wording, flags.out) + lines(bill));
  });
}

/** The graph, the dates, and the saved campaign to start from. */
async function placingOf(argument: string | undefined, flags: Flags): Promise<object> {
  const inFile = flags.campaign === undefined ? {} : await readSettings(await openInput(flags.campaign));
  const stated = givenOptions(deploymentShape, inFile as Record<string, unknown>);
  const graph = argument ?? stated.graph;
  if (graph === undefined && flags.name === undefined)
    throw new InputError(
      'Name the graph, or a saved campaign with --name. `seedwise graphs` lists the graphs.',
    );
  if (argument?.includes('/'))
    throw new InputError(
      `"${argument}" is not the name of a graph in the deployment. For a file, leave out --remote.`,
    );
  parseOptions(scheduleShape, flags);
  return { ...stated, ...givenOptions(scheduleShape, flags), graph, campaign: flags.name };
}

/** Whether they agree with each other is left to the deployment, which has the terms and any saved campaign. */
async function sentSettings(advertiser: string, flags: Flags): Promise<object> {
  let given: object = {};
  const campaign = await campaignFromFlags(flags, (settings, name) => {
    given = settings as object;
    return parseSettings(campaignShape, settings, name);
  });
  process.stderr.write(warningsOf(remarksOn(given)));
  const settings = Object.fromEntries(Object.entries(campaign).filter(([key]) => key in given));
  const files = await localFiles(campaign);
  if (files.length === 0) return settings;
  const bucket = required(flags.bucket, 'bucket');
  // The same files go to the same place, so that asking again finds the same quote.
  const folder = `quoted/${fingerprintOf(files.map(({ path }) => resolve(path))).slice(0, 8)}/`;
  const names = await withLocalS3(`s3://${bucket}`, (s3) =>
    sendFiles(new Bucket(s3, bucket), advertiser, folder, settings, files),
  );
  return { ...settings, ...names };
}
