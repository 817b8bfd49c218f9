/** Who gets which of a quote's files. */
import type { Notice } from '../../base/errors.ts';
import type { Session } from '../../pipeline/session.ts';
import { advertiserQuoteFiles, SHARED_USERS } from '../../quote/advertiser-page.ts';
import { advertiserQuoteOf } from '../../quote/advertiser-quote.ts';
import { quoteFiles } from '../../quote/page.ts';
import { quoteOf } from '../../quote/result.ts';
import type { QuoteState } from '../../quote/state.ts';
import type { ResultFile } from '../../report/files.ts';
import type { AppliedTerms } from '../terms/apply-terms.ts';

/** None of the advertiser's names a user. Under terms they are made anew, so that nothing reaches them by default. */
export function filesOf(
  session: Session,
  state: QuoteState,
  { terms, isShared }: { terms?: AppliedTerms; isShared: boolean },
): { advertiser: ResultFile[]; provider: ResultFile[] } {
  const shown = (notice: Notice): Notice => (terms ? notice : { text: notice.text });
  const warnings = [...session.prepared.warnings.map(shown), ...(isShared ? [{ text: SHARED_USERS }] : [])];
  const full = quoteOf({ ...session, prepared: { ...session.prepared, warnings } }, state);
  if (!terms) return { advertiser: quoteFiles(full), provider: [] };
  return {
    advertiser: advertiserQuoteFiles(advertiserQuoteOf(full, { choices: terms.choices, isShared })),
    provider: quoteFiles(full).map((file) => ({ ...file, name: `full-${file.name}` })),
  };
}
