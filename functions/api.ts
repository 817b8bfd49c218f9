import { handleRequest, requestSchema } from '../lib/cloud/api/handle-request.ts';
import { clientConfig, deployment, lambda, requiredVariable } from '../lib/cloud/lambda.ts';
import { Machine } from '../lib/cloud/runs/machine.ts';
import { Mailbox } from '../lib/cloud/runs/mailbox.ts';

const api = {
  ...deployment,
  machine: new Machine(requiredVariable('SEEDWISE_MACHINE'), clientConfig),
  mailbox: new Mailbox(requiredVariable('SEEDWISE_MAILBOX'), clientConfig),
};

export const handler = lambda(requestSchema, (request) => handleRequest(api, request));
