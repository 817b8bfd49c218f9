import type { Direction } from './collector.ts';

/** Gephi's data table shows the type of an edge in the user's language, and people copy it from there. */
const DIRECTED =
  'directed|(?:orient|dirig)ée?|(?:dirigid|direcionad|orienta[dt])[oa]|gericht(?:et)?|skierowan[ay]|orientovan[áý]|(?:ориентирован|направлен)н[а-я]{2}';
const WORD = new RegExp(
  `^(?:(un|on|nie|ne|не|non?|não)[\\s-]?)?(?:${DIRECTED})$|^(?:(mutual|[无無]向)|有向)的?$`,
  'i',
);

/** Undefined for a word that gives no direction. */
export function directionNamed(word: string): Direction {
  const [known, not, both] = WORD.exec(word.trim().normalize()) ?? [];
  if (!known) return undefined;
  return not || both ? 'undirected' : 'directed';
}
