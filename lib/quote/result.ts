import type { Session } from '../pipeline/session.ts';
import { sessionFacts } from '../pipeline/session.ts';
import { sourceOf } from '../pipeline/steps/publish/publish.ts';
import { answersOf } from './curve.ts';
import type { Quote } from './schema.ts';
import type { QuoteState } from './state.ts';

/** It names no user, unless a warning does. */
export function quoteOf(session: Session, { brief, findings }: QuoteState): Quote {
  const { graph, prepared } = session;
  const used = findings.reduce((sum, { sets }) => sum + sets, 0);
  const shared = findings.reduce((sum, { sets, sharedSets }) => sum + Math.min(sets, sharedSets), 0);
  const quote: Quote = {
    format: 'quote',
    formatVersion: 1,
    ...answersOf(brief, findings),
    confidence: 1 - 2 * prepared.campaign.delta,
    samples: { runs: findings.length, used, drawn: used - shared },
    probabilities: { source: sourceOf(graph, prepared) },
    ...sessionFacts(session, []),
  };
  // A caller gets exactly what the file holds.
  return JSON.parse(JSON.stringify(quote));
}
