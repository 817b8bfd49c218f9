/** The packaged deployment, running on loopback. */
import { once } from 'node:events';
import type { AddressInfo } from 'node:net';
import { CreateBucketCommand, type S3Client } from '@aws-sdk/client-s3';
import { SQSClient } from '@aws-sdk/client-sqs';
import { Bucket } from '../lib/store/s3-bucket.ts';
import { createS3Client } from '../lib/store/s3-client.ts';
import { EventBus } from './event-bus.ts';
import { Executions } from './executions.ts';
import { Functions } from './functions.ts';
import { Gateway } from './gateway.ts';
import { createHttpApi, type Throttle } from './http-api.ts';
import { Queues } from './queues.ts';
import { BUCKET, type FunctionSpec, type Json, REGION, Template } from './template.ts';

const CREDENTIALS = { accessKeyId: 'local', secretAccessKey: 'local' };

export interface CloudOptions {
  /** Of the AWS endpoint. The API takes the next one. By default both are any that are free. */
  port?: number;
  /** Changes a function's memory, time limit or environment. */
  configure?(spec: FunctionSpec): void;
}

export interface LocalCloud {
  /** What the command needs in order to reach this cloud. */
  environment: Record<string, string>;
  bucket: Bucket;
  template: Template;
  gateway: Gateway;
  functions: Functions;
  executions: Executions;
  queues: Queues;
  bus: EventBus;
  /** The API's, which applies as soon as it is changed. */
  throttle: Throttle;
  stop(): Promise<void>;
}

export function s3ClientAt(endpoint: string): S3Client {
  return createS3Client({ endpoint, region: REGION, credentials: CREDENTIALS, forcePathStyle: true });
}

/** An S3 server with an empty bucket, and nothing else yet. */
export async function startStorage(
  port = 0,
  s3Endpoint?: string,
): Promise<{ gateway: Gateway; endpoint: string; bucket: Bucket }> {
  const gateway = new Gateway();
  const endpoint = await gateway.listen(port, s3Endpoint);
  const client = s3ClientAt(endpoint);
  await client.send(new CreateBucketCommand({ Bucket: BUCKET }));
  return { gateway, endpoint, bucket: new Bucket(client, BUCKET) };
}

export async function startCloud({ port = 0, configure }: CloudOptions = {}): Promise<LocalCloud> {
  const { gateway, endpoint, bucket } = await startStorage(port);
  const template = new Template(endpoint);
  const specs = template.functions();
  for (const spec of specs) configure?.(spec);
  const functions = new Functions(specs, endpoint);
  const queues = new Queues(
    new SQSClient({ endpoint, region: REGION, credentials: CREDENTIALS, useQueueUrlAsEndpoint: false }),
  );
  await queues.create(template.ofType('SQS::Queue'));
  const bus = new EventBus(template.ofType('Events::Rule'), queues);
  const executions = new Executions(
    template.attribute('Machine', 'Arn'),
    template.definition(),
    functions,
    bus,
  );

  gateway.onObjectChange = (change, { bucket: name, key }) =>
    bus.put({ source: 'aws.s3', 'detail-type': change, detail: { bucket: { name }, object: { key } } });
  gateway.services.AWSStepFunctions = (operation, input) => executions.answer(operation, input);
  gateway.services.AWSEvents = async (_operation, { Entries }) => {
    for (const { Source, DetailType, Detail } of Entries)
      await bus.put({ source: Source, 'detail-type': DetailType, detail: JSON.parse(Detail) });
    return { FailedEntryCount: 0 };
  };
  const routes = Object.values(template.ofType('ApiGatewayV2::Route')).map(({ RouteKey }: Json) => RouteKey);
  const throttle = template.ofType('ApiGatewayV2::Stage').HttpApiStage.DefaultRouteSettings;
  const api = createHttpApi(routes, throttle, functions).listen(port && port + 1, '127.0.0.1');
  await once(api, 'listening');
  for (const mapping of Object.values(template.ofType('Lambda::EventSourceMapping')))
    queues.feed(mapping, functions);

  const environment = {
    AWS_ENDPOINT_URL: endpoint,
    AWS_REGION: REGION,
    AWS_ACCESS_KEY_ID: CREDENTIALS.accessKeyId,
    AWS_SECRET_ACCESS_KEY: CREDENTIALS.secretAccessKey,
    AWS_EC2_METADATA_DISABLED: 'true',
    SEEDWISE_BUCKET: BUCKET,
    SEEDWISE_API: `http://127.0.0.1:${(api.address() as AddressInfo).port}`,
  };
  const stop = async (): Promise<void> => {
    queues.stop();
    for (const execution of executions.all.values()) execution.abort();
    await functions.stop();
    api.close().closeAllConnections();
    await gateway.close();
  };
  return { environment, bucket, template, gateway, functions, executions, queues, bus, throttle, stop };
}
