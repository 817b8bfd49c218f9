import type { APIGatewayProxyStructuredResultV2 } from 'aws-lambda';
import { z } from 'zod';
import { InputError } from '../../base/errors.ts';
import { NO_GRANT, readGrant } from '../tenancy.ts';
import { checkCaller, checkProvider, namesIn } from './access.ts';
import { type Api, HttpError, type Reply } from './call.ts';
import { ROUTES } from './routes.ts';

const parameters = z.record(z.string(), z.string()).default({});

/** API Gateway's payload format 2.0. A request that IAM has not checked is not a valid event. */
export const requestSchema = z.object({
  routeKey: z.string(),
  rawPath: z.string(),
  pathParameters: parameters,
  queryStringParameters: parameters,
  body: z.string().optional(),
  isBase64Encoded: z.boolean().default(false),
  requestContext: z.object({
    requestId: z.string(),
    authorizer: z.object({ iam: z.object({ userArn: z.string() }) }),
  }),
});

type Request = z.output<typeof requestSchema>;

export async function handleRequest(api: Api, request: Request): Promise<APIGatewayProxyStructuredResultV2> {
  const { routeKey, pathParameters, requestContext } = request;
  const { status, body } = await answer(api, request).catch((error): Reply => {
    if (error instanceof HttpError) return { status: error.status, body: { message: error.message } };
    if (error instanceof InputError) return { status: 400, body: { message: error.notice.text } };
    api.telemetry.error('A request failed', { error });
    api.telemetry.count('ApiFailures');
    return {
      status: 500,
      body: {
        message: `The request failed. Try again, or quote ${requestContext.requestId} to the provider.`,
      },
    };
  });
  api.telemetry.log('Answered', {
    requestId: requestContext.requestId,
    routeKey,
    ...pathParameters,
    status,
    caller: requestContext.authorizer.iam.userArn,
  });
  return {
    statusCode: status,
    headers: {
      'content-type': 'application/json',
      'cache-control': 'no-store',
      'x-content-type-options': 'nosniff',
    },
    body: JSON.stringify(body),
  };
}

async function answer(api: Api, request: Request): Promise<Reply> {
  const { routeKey, queryStringParameters: query, requestContext } = request;
  if (!Object.hasOwn(ROUTES, routeKey)) throw new HttpError(404, 'There is no such route.');
  const { advertiser = '', graph = '', campaign = '', run = '', quote = '' } = await namesIn(api, request);
  const { userArn } = requestContext.authorizer.iam;
  const grant = advertiser ? await readGrant(api, advertiser) : NO_GRANT;
  if (advertiser) checkCaller(userArn, grant.callers);
  else checkProvider(userArn, api.settings.providers);
  const names = { advertiser, graph, campaign, run, quote };
  const { seesIds } = grant;
  return ROUTES[routeKey].handle({ api, ...names, query, body: bodyOf(request), seesIds, grant });
}

function bodyOf({ body, isBase64Encoded }: Request): unknown {
  try {
    return body ? JSON.parse(isBase64Encoded ? Buffer.from(body, 'base64').toString() : body) : {};
  } catch {
    throw new HttpError(400, 'The body must be JSON.');
  }
}
