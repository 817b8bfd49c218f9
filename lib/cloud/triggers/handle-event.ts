import { type Coordinator, sweepCampaigns } from '../jobs/coordinator.ts';
import { followUpQuote, quoteDocument } from '../jobs/kinds/quote.ts';
import { followUp } from '../jobs/kinds/run.ts';
import { campaignAt, grantAt, graphAt, readingsOf, sharingAt, termsAt, uploadAt } from '../keys.ts';
import { runDocument } from '../runs/records.ts';
import { readGrant } from '../tenancy.ts';
import { reconcile } from './admission.ts';
import type { CoordinatorEvent } from './event-schema.ts';
import { requestConversion, sweepUploads } from './request-conversion.ts';
import { requestRefit, sweepLogs } from './request-refit.ts';
import { settleEnding } from './settle.ts';
import { checkCampaign, checkCampaigns, sweepAdvertiser, wakeHeldRuns } from './sweep.ts';

/** Safe to call twice for an event, and in any order of events. */
export async function handleEvent(coordinator: Coordinator, event: CoordinatorEvent): Promise<unknown> {
  switch (event['detail-type']) {
    case 'Object Created':
    case 'Object Deleted':
      if (event.detail.bucket.name !== coordinator.bucket.name) return;
      for (const key of readingsOf(event.detail.object.key)) {
        await objectChanged(coordinator, key, event['detail-type'] === 'Object Created');
      }
      return;
    case 'Step Functions Execution Status Change':
      return settleEnding(coordinator, event.detail);
    case 'Nightly':
      // Refits first, so that the campaigns on those graphs are left until they end.
      await sweepLogs(coordinator);
      return sweepCampaigns(coordinator);
    case 'Refit Due':
      return requestRefit(coordinator, { ...event.detail, trigger: 'nightly' });
    case 'Reconcile':
      // Neither waits on the other's success.
      return reconcile(coordinator).finally(() => sweepUploads(coordinator));
    case 'Slots Free':
      // They are filled after every event.
      return;
    case 'Advertiser Due':
      return sweepAdvertiser(coordinator, event.detail);
    case 'Campaigns Due':
      return checkCampaigns(coordinator, event.detail.campaigns, event.detail);
    case 'Quote Changed': {
      const record = await quoteDocument(coordinator.bucket, event.detail).read();
      return record && followUpQuote(coordinator, record);
    }
    case 'Run Changed': {
      const record = await runDocument(coordinator.bucket, event.detail).read();
      return record && followUp(coordinator, record);
    }
  }
}

async function objectChanged(coordinator: Coordinator, key: string, created: boolean): Promise<void> {
  const [campaign, advertiser, graph, upload] = [campaignAt(key), grantAt(key), graphAt(key), uploadAt(key)];
  const governed = termsAt(key) ?? sharingAt(key);
  if (campaign) await checkCampaign(coordinator, { ...campaign, trigger: 'campaign' });
  else if (advertiser) await grantChanged(coordinator, advertiser);
  else if (governed) await sweepCampaigns(coordinator, governed);
  else if (created && graph) await graphArrived(coordinator, graph);
  else if (created && upload) await requestConversion(coordinator, upload, 'event');
  else coordinator.telemetry.log('An object triggers nothing', { key });
}

async function grantChanged(coordinator: Coordinator, advertiser: string): Promise<void> {
  const { terms = {} } = await readGrant(coordinator, advertiser);
  for (const onGraph of Object.keys(terms))
    await coordinator.mailbox.post({ 'detail-type': 'Advertiser Due', detail: { advertiser, onGraph } });
  await wakeHeldRuns(coordinator, advertiser);
}

async function graphArrived(coordinator: Coordinator, graph: string): Promise<void> {
  await requestRefit(coordinator, { graph, trigger: 'graph' });
  await sweepCampaigns(coordinator, graph);
}
