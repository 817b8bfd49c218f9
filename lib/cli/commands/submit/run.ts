import { basename, resolve } from 'node:path';
import { InputError } from '../../../base/errors.ts';
import { parseCampaign } from '../../../campaign/parse-campaign.ts';
import { parseSettings, type SettingName } from '../../../campaign/parse-settings.ts';
import { type Campaign, campaignShape, readOptionsOf, remarksOn } from '../../../campaign/schema.ts';
import {
  deploymentShape,
  inactivityOf,
  type Schedule,
  scheduleShape,
} from '../../../cloud/campaign-schema.ts';
import { withLocalS3 } from '../../../cloud/client/local-s3.ts';
import { putJson, sendGraph } from '../../../cloud/client/send-files.ts';
import { fingerprintOf } from '../../../cloud/fingerprint.ts';
import { type CampaignRef, keys, stemOf } from '../../../cloud/keys.ts';
import { findSettings } from '../../../cloud/settings-files.ts';
import { isChoice } from '../../../cloud/terms/terms-schema.ts';
import { readSettings } from '../../../formats/read-settings.ts';
import { Bucket } from '../../../store/s3-bucket.ts';
import { campaignFromFlags } from '../../flags/campaign.ts';
import { checkedName, connect, type DeploymentFlags, required } from '../../flags/deployment.ts';
import { givenOptions, parseOptions } from '../../flags/schema-options.ts';
import { openInput } from '../../open-input.ts';
import { type LocalFile, localFiles, sendFiles, statedOf } from '../../sent-campaign.ts';
import { warningsOf } from '../../summary.ts';
import { lines, print } from '../../terminal.ts';
import { showRun } from '../status/run.ts';

interface SubmitFlags extends DeploymentFlags, Record<string, unknown> {
  campaign?: string;
  name?: string;
  upload?: boolean;
  watch?: boolean;
}

const nameOfFile = (path: string): string => stemOf(basename(resolve(path)));

export async function runSubmit(argument: string | undefined, flags: SubmitFlags): Promise<void> {
  const { client, advertiser } = connect(flags);
  const bucketName = required(flags.bucket, 'bucket');
  const campaign = await campaignFromFlags(flags, parseSubmitted);
  process.stderr.write(warningsOf(remarksOn(campaign)));
  const { graph, ...schedule } = await deploymentSettings(argument, flags);
  const name = checkedName(flags.name ?? (flags.campaign ? nameOfFile(flags.campaign) : graph), '--name');
  const ref = { advertiser, campaign: name };
  // Opened first, so that a missing file changes nothing in the deployment.
  const files = await localFiles(campaign);
  const graphFile =
    flags.upload && argument ? { path: argument, sources: await openInput(argument) } : undefined;

  await withLocalS3(`s3://${bucketName}`, async (s3) => {
    const bucket = new Bucket(s3, bucketName);
    if (graphFile) {
      process.stderr.write(lines(`Uploading and converting the graph "${graph}".`));
      await sendGraph(bucket, { graph, ...graphFile, options: statedOf(readOptionsOf(campaign)) });
    }
    await sendCampaign(bucket, ref, { graph, ...schedule, ...statedOf(campaign) }, files);
  });

  const inactive = inactivityOf(schedule, new Date());
  if (inactive) return print(flags, { ...ref, inactive }, lines(`${name}: saved, with no run. ${inactive}`));
  // The upload starts a run by itself. This finds that run, or gets there first.
  const view = await client.start(name, true);
  await showRun(client, view, { ...flags, watch: flags.watch || view.status === 'failed' });
}

/** Choices that rest on the provider's terms, as a budget does on its fees, can be checked only there. */
function parseSubmitted(settings: unknown, name?: SettingName): Campaign {
  const areChoices = Object.keys(settings as object).every(isChoice);
  return areChoices ? parseSettings(campaignShape, settings, name) : parseCampaign(settings, name);
}

async function deploymentSettings(
  argument: string | undefined,
  flags: SubmitFlags,
): Promise<Schedule & { graph: string }> {
  if (flags.upload && argument === undefined)
    throw new InputError('--upload needs the file or folder of a graph.');
  const inFile = flags.campaign === undefined ? {} : await readSettings(await openInput(flags.campaign));
  const stated = givenOptions(deploymentShape, inFile as Record<string, unknown>);
  const graph = argument === undefined ? stated.graph : flags.upload ? nameOfFile(argument) : argument;
  if (graph === undefined)
    throw new InputError('Name the graph, as an argument or as "graph" in the campaign file.');
  if (argument?.includes('/') && !flags.upload) {
    throw new InputError(
      `"${argument}" is not the name of a graph in the deployment. To send a file, add --upload.`,
    );
  }
  parseOptions(scheduleShape, flags);
  return parseSettings(deploymentShape, { ...stated, ...givenOptions(scheduleShape, flags), graph });
}

/** Each submission has files of its own, so that no run pairs one version's files with another's settings. */
async function sendCampaign(
  bucket: Bucket,
  ref: CampaignRef,
  settings: Record<string, unknown>,
  files: LocalFile[],
): Promise<void> {
  const own = keys.users(ref.advertiser);
  const submissions = `submitted/${ref.campaign}/`;
  const submission = `${submissions}${fingerprintOf([Date.now(), process.pid]).slice(0, 8)}/`;
  const names = await sendFiles(bucket, ref.advertiser, submission, settings, files);
  const key = `${keys.campaignStem(ref)}.json`;
  for (const twin of await findSettings(bucket, keys.campaignStem(ref)))
    if (twin.key !== key) await bucket.remove(twin.key);
  await putJson(bucket, key, { ...settings, ...names });
  // A campaign may name an earlier submission's file by its s3:// URL.
  if (JSON.stringify(settings).includes(own + submissions)) return;
  for (const old of await bucket.list(own + submissions)) {
    if (!old.key.startsWith(own + submission)) await bucket.remove(old.key);
  }
}
