/**
 * Names as parts of a path. API Gateway decodes a path before it routes it, cuts it at a `?`, and may decode
 * a part again. A name that would not survive this goes as an alias: `~` and its UTF-8 in base64url.
 */

const needsAlias = (name: string): boolean => /[?%#]/.test(name) || nameOfPathPart(name) !== name;

export function pathPartOf(name: string): string {
  return needsAlias(name) ? `~${Buffer.from(name).toString('base64url')}` : name;
}

/** Only a name that needs an alias has one, and only one, so nearly all that start with `~` mean themselves. */
export function nameOfPathPart(part: string): string {
  if (!/^~[\w-]+$/.test(part)) return part;
  const name = Buffer.from(part.slice(1), 'base64url').toString();
  return `~${Buffer.from(name).toString('base64url')}` === part && needsAlias(name) ? name : part;
}

/** RFC 3986, which is stricter than `encodeURIComponent`, and is what AWS signs. */
export function percentEncoded(part: string): string {
  return encodeURIComponent(part).replace(
    /[!'()*]/g,
    (mark) => `%${mark.charCodeAt(0).toString(16).toUpperCase()}`,
  );
}
