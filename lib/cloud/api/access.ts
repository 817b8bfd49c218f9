/** Whom a request is about, and whether its caller may ask. IAM has matched a path, but perhaps another spelling of it. */
import type { Deployment } from '../deployment.ts';
import { isName, keys, NAME_RULE } from '../keys.ts';
import { findSettings } from '../settings-files.ts';
import { HttpError } from './call.ts';
import { nameOfPathPart, percentEncoded } from './path-names.ts';

interface Routed {
  routeKey: string;
  rawPath: string;
  pathParameters: Record<string, string>;
}

/** The names in a path that can be read in only one way. */
export async function namesIn({ bucket }: Deployment, request: Routed): Promise<Record<string, string>> {
  const names: Record<string, string> = {};
  for (const [part, written] of Object.entries(request.pathParameters)) {
    names[part] = nameOfPathPart(written);
    if (!isName(names[part])) throw new HttpError(400, `The ${part} must be ${NAME_RULE}.`);
  }
  if (!isPlain(request)) {
    throw new HttpError(
      400,
      'The path can be read in two ways. Write a name with ?, % or # as ~ and its UTF-8 in base64url.',
    );
  }
  const { advertiser: written } = request.pathParameters;
  const isAlias = written !== names.advertiser;
  if (isAlias && (await findSettings(bucket, keys.grantStem(written))).length > 0)
    throw new HttpError(403, "One advertiser's name is another's alias. The provider must rename one.");
  return names;
}

/** Whether the path is the route with its parameters put in, and nothing was cut, resolved or decoded again. */
function isPlain({ routeKey, rawPath, pathParameters }: Routed): boolean {
  const expected = routeKey.slice(routeKey.indexOf('/')).split('/');
  const given = rawPath.split('/');
  const matches = (pattern: string, at: number): boolean => {
    const value = pattern.startsWith('{') ? (pathParameters[pattern.slice(1, -1)] ?? '') : pattern;
    return given[at] === value || given[at] === percentEncoded(value);
  };
  return given.length === expected.length && expected.every(matches);
}

/** A grant that lists its callers does not depend on the path at all. */
export function checkCaller(userArn: string, callers: string[] | undefined): void {
  if (callers && !callers.some((caller) => identityOf(caller) === identityOf(userArn)))
    throw new HttpError(403, `${userArn} is not among the "callers" in this advertiser's grant.`);
}

/** The same, for the routes that belong to no advertiser. */
export function checkProvider(userArn: string, providers: string[]): void {
  if (providers.length > 0 && !providers.some((provider) => identityOf(provider) === identityOf(userArn)))
    throw new HttpError(403, `${userArn} is not among this deployment's "providers".`);
}

/** A session's ARN has its role's name but not its path, and a role's name is unique in its account. */
function identityOf(arn: string): string {
  const [, partition, , , account, resource = ''] = arn.split(':');
  const [kind, ...path] = resource.split('/');
  const who = kind === 'assumed-role' ? `role/${path[0]}` : `${kind}/${path.at(-1)}`;
  return `${partition}:${account}:${who}`;
}
