// Writes docs/openapi.json from the routes and schemas that the API itself uses.
import { writeFileSync } from 'node:fs';
import { z } from 'zod';
import { ROUTES, type Route } from '../lib/cloud/api/routes.ts';
import {
  campaignPageSchema,
  graphPageSchema,
  linksSchema,
  problemSchema,
  quoteLinksSchema,
  runPageSchema,
} from '../lib/cloud/api/schemas.ts';
import { quoteViewSchema } from '../lib/cloud/quotes/quote-schema.ts';
import { refitViewSchema } from '../lib/cloud/refits/refit-schema.ts';
import { runViewSchema } from '../lib/cloud/runs/run-schema.ts';

const NAMED = {
  Run: runViewSchema,
  RunPage: runPageSchema,
  CampaignPage: campaignPageSchema,
  Links: linksSchema,
  GraphPage: graphPageSchema,
  Quote: quoteViewSchema,
  QuoteLinks: quoteLinksSchema,
  Refit: refitViewSchema,
  Problem: problemSchema,
};

const ALIAS = 'A name with `?`, `%` or `#` is written as `~` and its UTF-8 in base64url';

const PATH_PARTS: Record<string, string> = {
  advertiser: `The name of its folders in the bucket. ${ALIAS}`,
  campaign: `The name of the campaign's file, without the extension. ${ALIAS}`,
  graph: `The name of the graph's file, without the extension. ${ALIAS}`,
  quote: 'From the answer to the request for it',
  run: 'A number, `last` for the newest run, or `latest` for the newest that succeeded',
};

const COMMON_STATUSES = { 400: 'The request is malformed', 403: 'The caller may not do this' };

const registry = z.registry<{ id: string }>();
for (const [id, schema] of Object.entries(NAMED)) registry.add(schema, { id });

const pointer = (id: string): string => `#/components/schemas/${id}`;
const json = (schema: unknown): object => ({ content: { 'application/json': { schema } } });
/** As input, objects stay open to the fields that a later version adds. */
const OPTIONS = {
  io: 'input',
  override({ jsonSchema }: { jsonSchema: Record<string, unknown> }): void {
    delete jsonSchema.pattern;
    delete jsonSchema.placeholder;
  },
} as const;

function operation(path: string, { handle, summary, query, body, reply, statuses }: Route): object {
  const inPath = [...path.matchAll(/\{(\w+)\}/g)].map(([, name]) => ({
    name,
    in: 'path',
    required: true,
    description: PATH_PARTS[name],
    schema: { type: 'string' },
  }));
  const inQuery = Object.entries((query && z.toJSONSchema(query, OPTIONS).properties) ?? {}).map(
    ([name, schema]) => ({ name, in: 'query', schema }),
  );
  const responses = Object.entries({ ...COMMON_STATUSES, ...statuses }).map(([status, description]) => {
    const id = registry.get(Number(status) < 400 ? reply : problemSchema)?.id ?? '';
    return [status, { description, ...json({ $ref: pointer(id) }) }];
  });
  return {
    operationId: handle.name,
    summary,
    parameters: [...inPath, ...inQuery],
    requestBody: body && json(z.toJSONSchema(body, OPTIONS)),
    responses: Object.fromEntries(responses),
  };
}

export function openApiDocument(): object {
  const paths: Record<string, Record<string, object>> = {};
  for (const [key, route] of Object.entries(ROUTES)) {
    const [method, path] = key.split(' ');
    paths[path] = { ...paths[path], [method.toLowerCase()]: operation(path, route) };
  }
  const { schemas } = z.toJSONSchema(registry, { ...OPTIONS, uri: pointer });
  for (const schema of Object.values(schemas)) delete schema.$id;
  const sigv4 = {
    type: 'apiKey',
    in: 'header',
    name: 'Authorization',
    'x-amazon-apigateway-authtype': 'awsSigv4',
  };
  return {
    openapi: '3.1.0',
    info: {
      title: 'seedwise',
      version: '1',
      description: 'Sign each request with AWS Signature Version 4, for the service execute-api.',
    },
    security: [{ sigv4: [] }],
    paths,
    components: { schemas, securitySchemes: { sigv4 } },
  };
}

if (import.meta.main) writeFileSync('docs/openapi.json', `${JSON.stringify(openApiDocument(), null, 2)}\n`);
