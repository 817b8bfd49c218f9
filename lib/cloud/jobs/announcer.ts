import { EventBridgeClient, PutEventsCommand } from '@aws-sdk/client-eventbridge';
import type { ClientConfig } from '../../store/s3-client.ts';

/** Tells other systems, on the account's default event bus. */
export class Announcer {
  readonly #client: EventBridgeClient;

  constructor(config: ClientConfig) {
    this.#client = new EventBridgeClient(config);
  }

  async announce(
    type: 'Run Finished' | 'Quote Finished' | 'Conversion Finished' | 'Refit Finished',
    detail: object,
  ): Promise<void> {
    const { FailedEntryCount, Entries } = await this.#client.send(
      new PutEventsCommand({
        Entries: [{ Source: 'seedwise', DetailType: type, Detail: JSON.stringify(detail) }],
      }),
    );
    // A refused entry still comes back as a successful call.
    if (FailedEntryCount) throw new Error(`EventBridge refused an event: ${Entries?.[0].ErrorCode}.`);
  }
}
