/** The template's queues on the third-party SQS server, and the pollers that feed them to a function. */
import {
  ChangeMessageVisibilityCommand,
  CreateQueueCommand,
  DeleteMessageCommand,
  GetQueueAttributesCommand,
  type Message,
  ReceiveMessageCommand,
  SendMessageCommand,
  type SQSClient,
} from '@aws-sdk/client-sqs';
import type { Functions } from './functions.ts';
import type { Json } from './template.ts';

export class Queues {
  /** How soon a message that failed comes back. On AWS that takes from seconds to minutes. */
  retrySeconds = 1;
  readonly #client: SQSClient;
  readonly #urls: Map<string, string> = new Map();
  readonly #stopping: AbortController = new AbortController();
  #sending = 0;

  constructor(client: SQSClient) {
    this.#client = client;
  }

  async create(queues: Record<string, Json>): Promise<void> {
    const deadLettersFirst = Object.entries(queues).sort(
      ([, a], [, b]) => Number('RedrivePolicy' in a) - Number('RedrivePolicy' in b),
    );
    for (const [QueueName, { VisibilityTimeout = 30, RedrivePolicy }] of deadLettersFirst) {
      const Attributes = {
        VisibilityTimeout: String(VisibilityTimeout),
        ...(RedrivePolicy && { RedrivePolicy: JSON.stringify(RedrivePolicy) }),
      };
      const { QueueUrl = '' } = await this.#client.send(new CreateQueueCommand({ QueueName, Attributes }));
      this.#urls.set(QueueName, QueueUrl);
    }
  }

  async send(queue: string, MessageBody: string): Promise<void> {
    if (this.#stopping.signal.aborted) return;
    this.#sending++;
    await this.#client
      .send(new SendMessageCommand({ QueueUrl: this.#url(queue), MessageBody }))
      .catch((error) => this.#unlessStopping(error));
    this.#sending--;
  }

  /** Messages that wait, or are being handled. */
  async depth(queue: string): Promise<number> {
    const sending = this.#sending;
    const { Attributes = {} } = await this.#client.send(
      new GetQueueAttributesCommand({ QueueUrl: this.#url(queue), AttributeNames: ['All'] }),
    );
    return (
      sending +
      Number(Attributes.ApproximateNumberOfMessages) +
      Number(Attributes.ApproximateNumberOfMessagesNotVisible)
    );
  }

  feed(mapping: Json, functions: Functions): void {
    for (let poller = 0; poller < mapping.ScalingConfig.MaximumConcurrency; poller++) {
      void this.#poll(mapping, functions).catch((error) => this.#unlessStopping(error));
    }
  }

  stop(): void {
    this.#stopping.abort();
  }

  async #poll({ EventSourceArn, FunctionName, BatchSize }: Json, functions: Functions): Promise<void> {
    const QueueUrl = this.#url(EventSourceArn);
    const receive = new ReceiveMessageCommand({
      QueueUrl,
      MaxNumberOfMessages: BatchSize,
      WaitTimeSeconds: 1,
      MessageSystemAttributeNames: ['ApproximateReceiveCount'],
    });
    for (;;) {
      const { Messages = [] } = await this.#client.send(receive, { abortSignal: this.#stopping.signal });
      if (Messages.length === 0) continue;
      const Records = Messages.map(({ MessageId, ReceiptHandle, Attributes, Body }) => ({
        messageId: MessageId,
        receiptHandle: ReceiptHandle,
        attributes: Attributes,
        body: Body,
        eventSource: 'aws:sqs',
      }));
      const answer = await functions.invoke(FunctionName, { Records }).catch(() => undefined);
      const failed = ({ MessageId }: Message): boolean =>
        !answer || answer.batchItemFailures.some(({ itemIdentifier }: Json) => itemIdentifier === MessageId);
      for (const message of Messages) {
        const handle = { QueueUrl, ReceiptHandle: message.ReceiptHandle };
        if (failed(message))
          await this.#client.send(
            new ChangeMessageVisibilityCommand({ ...handle, VisibilityTimeout: this.retrySeconds }),
          );
        else await this.#client.send(new DeleteMessageCommand(handle));
      }
    }
  }

  #url(nameOrArn: string): string | undefined {
    return this.#urls.get(nameOrArn.slice(nameOrArn.lastIndexOf(':') + 1));
  }

  #unlessStopping(error: unknown): void {
    if (!this.#stopping.signal.aborted) throw error;
  }
}
