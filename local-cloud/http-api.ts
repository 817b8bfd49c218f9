/**
 * API Gateway: the template's routes and their throttles. It asks for a signature, but checks neither that
 * nor any policy. It reads a path in the least kind way that has been reported of the real one.
 */
import { randomUUID } from 'node:crypto';
import { createServer, type IncomingMessage, type Server } from 'node:http';
import { posix } from 'node:path';
import { text } from 'node:stream/consumers';
import type { Functions } from './functions.ts';
import { callerOf } from './gateway.ts';
import { ACCOUNT, type Json } from './template.ts';

export interface Throttle {
  ThrottlingRateLimit: number;
  ThrottlingBurstLimit: number;
}

const refusal = (statusCode: number, message: string): Json => ({
  statusCode,
  body: JSON.stringify({ message }),
});

function decodedAgain(part: string): string {
  try {
    return decodeURIComponent(part);
  } catch {
    return part;
  }
}

/** A token bucket. The function that it returns takes a token, if there is one. */
function tokensOf(throttle: Throttle): () => boolean {
  let tokens = Number.POSITIVE_INFINITY;
  let filledAt = Date.now();
  return () => {
    const earned = (throttle.ThrottlingRateLimit * (Date.now() - filledAt)) / 1000;
    tokens = Math.min(throttle.ThrottlingBurstLimit, tokens + earned);
    filledAt = Date.now();
    if (tokens < 1) return false;
    tokens--;
    return true;
  };
}

export function createHttpApi(routeKeys: string[], throttle: Throttle, functions: Functions): Server {
  const routes = routeKeys.map((routeKey) => ({
    routeKey,
    pattern: new RegExp(`^${routeKey.replace(/\{(\w+)\}/g, '(?<$1>[^/]+)')}$`),
    takeToken: tokensOf(throttle),
  }));

  async function answer(request: IncomingMessage): Promise<Json> {
    const [sentPath, query] = (request.url ?? '').split('?');
    // Decoded before routing, cut at a question mark that this reveals, and with its dots resolved.
    const rawPath = posix.normalize(decodeURIComponent(sentPath).split('?')[0]);
    const line = `${request.method} ${rawPath}`;
    const route = routes.find(({ pattern }) => pattern.test(line));
    const caller = callerOf(request);
    if (!route) return refusal(404, 'Not Found');
    if (!caller) return refusal(403, 'Forbidden');
    if (!route.takeToken()) return refusal(429, 'Too Many Requests');
    const parts = Object.entries(route.pattern.exec(line)?.groups ?? {});
    return functions.invoke('api', {
      version: '2.0',
      routeKey: route.routeKey,
      rawPath,
      pathParameters: Object.fromEntries(parts.map(([name, part]) => [name, decodedAgain(part)])),
      queryStringParameters: query ? Object.fromEntries(new URLSearchParams(query)) : undefined,
      body: (await text(request)) || undefined,
      isBase64Encoded: false,
      requestContext: {
        requestId: randomUUID(),
        authorizer: { iam: { userArn: `arn:aws:sts::${ACCOUNT}:assumed-role/${caller}/session` } },
      },
    });
  }

  return createServer(async (request, response) => {
    const { statusCode, headers, body } = await answer(request).catch((error) =>
      error instanceof URIError ? refusal(400, 'Bad Request') : refusal(503, 'Service Unavailable'),
    );
    response.writeHead(statusCode, { 'content-type': 'application/json', ...headers }).end(body);
  });
}
