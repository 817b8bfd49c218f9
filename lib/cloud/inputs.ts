/** A campaign's inputs as they are in the bucket now, and whether a run can be made of them. */

import { InputError, type Notice } from '../base/errors.ts';
import { parseSettings } from '../campaign/parse-settings.ts';
import { type Campaign, campaignShape } from '../campaign/schema.ts';
import type { ListedObject } from '../store/s3-bucket.ts';
import { readSharing, sharingFault } from './allocations/sharing.ts';
import { deploymentShape, inactivityOf, type Schedule } from './campaign-schema.ts';
import { type Deployment, largestGraphBytes } from './deployment.ts';
import { fingerprintOf } from './fingerprint.ts';
import { conversionDocument } from './jobs/kinds/conversion.ts';
import { type CampaignRef, keys } from './keys.ts';
import { chooseGraph } from './refits/choose-graph.ts';
import { type Adoptions, findAdoptions } from './running/adoptions.ts';
import { findSettings, readSettingsFile } from './settings-files.ts';
import { daysOf } from './suggested-length.ts';
import { type Grant, readGrant } from './tenancy.ts';
import { type EffectiveCampaign, effectiveCampaign } from './terms/apply-terms.ts';

export interface ReadyInputs extends EffectiveCampaign {
  kind: 'ready';
  graph: string;
  /** The provider's file, or the one with its learnt probabilities. */
  graphObject: ListedObject;
  fitWarning?: string;
  /** From its start to its end, if it has both. */
  days?: number;
  /** The fingerprint of the graph's sharing, if its users are allocated. */
  sharing?: string;
  /** The campaign's own log, which makes its runs top-ups. */
  adoptions?: Adoptions;
}

type Verdict =
  | (ReadyInputs & { refitting?: boolean })
  | { kind: 'waiting'; graph: string; refitting?: boolean }
  | { kind: 'invalid'; graph?: string; problem: Notice }
  | { kind: 'deleted' | 'inactive'; graph?: string; reason: string };

export type Inputs = Verdict & {
  grant: Grant;
  /** Whether a refit of the graph may soon change these inputs. */
  refitting?: boolean;
  /** Changes whenever any input does. */
  fingerprint: string;
};

/** Reads the campaign, the grant and the terms. Graphs and users' files are only listed, so the API can call it too. */
export async function inspectInputs(deployment: Deployment, ref: CampaignRef): Promise<Inputs> {
  const [campaignFiles, grant] = await Promise.all([
    findSettings(deployment.bucket, keys.campaignStem(ref)),
    readGrant(deployment, ref.advertiser),
  ]);
  const seen: { graph?: string } = {};
  const verdict = await judge(deployment, { ref, campaignFiles, grant }, seen).catch((error): Verdict => {
    if (!(error instanceof InputError)) throw error;
    return { kind: 'invalid', graph: seen.graph, problem: error.notice };
  });
  const decisive =
    verdict.kind === 'ready'
      ? [verdict.graphObject, verdict.terms?.fingerprint ?? [...verdict.files], grant.seesIds].concat(
          verdict.sharing ?? [],
          verdict.adoptions?.fingerprint ?? [],
        )
      : verdict;
  return { ...verdict, grant, fingerprint: fingerprintOf([campaignFiles, decisive]) };
}

async function judge(
  deployment: Deployment,
  { ref, campaignFiles, grant }: { ref: CampaignRef; campaignFiles: ListedObject[]; grant: Grant },
  seen: { graph?: string },
): Promise<Verdict> {
  const { bucket } = deployment;
  if (campaignFiles.length === 0) return { kind: 'deleted', reason: 'The campaign was deleted.' };
  const stated = await readSettingsFile(bucket, campaignFiles);
  const { graph, own, ...schedule } = partsOf(stated, seen);
  const reason = inactivityOf(schedule, new Date());
  if (reason) return { kind: 'inactive', graph, reason };

  const asker = { advertiser: ref.advertiser, grant, graph };
  const effective = await effectiveCampaign(deployment, asker, own);
  const sharing = await readSharing(deployment, graph).catch((error) => {
    throw error instanceof InputError ? sharingFault(deployment, graph, error) : error;
  });
  const adoptions = await findAdoptions(bucket, ref);
  if (adoptions && sharing) {
    throw new InputError(
      `The users of "${graph}" are allocated, and a top-up could pass their limits. The campaign is left out, ` +
        `since it has a log in ${adoptions.folder}.`,
    );
  }
  const { graphObject, ...notes } = await findGraph(deployment, graph, effective.campaign);
  if (!graphObject) return { kind: 'waiting', graph, ...notes };
  const days = daysOf(schedule);
  return {
    kind: 'ready',
    graph,
    graphObject,
    ...effective,
    days,
    sharing: sharing?.fingerprint,
    adoptions,
    ...notes,
  };
}

/** A campaign file as its graph, its schedule, and its `own` settings. `seen` gets the graph even if the rest is faulty. */
export function partsOf(
  stated: unknown,
  seen: { graph?: string } = {},
): Schedule & { graph: string; own: Record<string, unknown> } {
  const shape = { ...campaignShape, ...deploymentShape, graph: deploymentShape.graph.optional() };
  const { graph, paused, startDate, endDate } = parseSettings(shape, stated);
  if (graph === undefined)
    throw new InputError('The campaign must say which graph it runs on, as in "graph: network".');
  seen.graph = graph;
  if (startDate && endDate && endDate < startDate) throw new InputError('"endDate" is before "startDate".');
  const own = Object.entries(stated as object).filter(([key]) => !Object.hasOwn(deploymentShape, key));
  return { graph, paused, startDate, endDate, own: Object.fromEntries(own) };
}

/** The file that a campaign runs on. There is none while the graph, or its first fit, is still to come. */
export async function findGraph(
  { bucket, settings }: Deployment,
  graph: string,
  campaign: Campaign,
): ReturnType<typeof chooseGraph> {
  const graphObject = await bucket.find(keys.graph(graph));
  if (graphObject && graphObject.size > largestGraphBytes(settings)) {
    throw new InputError(
      `The graph "${graph}" is larger than the ${settings.memoryMb} MB that a step has. The provider can deploy with more "memory".`,
    );
  }
  if (graphObject) return chooseGraph(bucket, graph, graphObject, campaign);
  if ((await conversionDocument(bucket, graph).read())?.status !== 'failed') return {};
  throw new InputError(
    `The upload of the graph "${graph}" could not be read. The provider finds the cause in ${keys.conversion(graph)}.`,
  );
}
