/** Where everything is in the bucket, and what a key means. */

export interface CampaignRef {
  advertiser: string;
  campaign: string;
}

export interface RunRef extends CampaignRef {
  /** A campaign's runs are numbered from 1. */
  run: number;
}

export interface QuoteRef {
  advertiser: string;
  quote: string;
}

export const SETTINGS_EXTENSIONS = ['.json', '.yaml', '.yml'] as const;

const MAX_NAME_BYTES = 200;

export const NAME_RULE = `a name of up to ${MAX_NAME_BYTES} bytes, with no slash or control character`;

/** One part of a key. It can never reach outside its folder. */
export function isName(text: string): boolean {
  return /^(?!\.\.?$)[^/\\\p{Cc}\p{Cs}]+$/u.test(text) && Buffer.byteLength(text) <= MAX_NAME_BYTES;
}

const campaignPath = ({ advertiser, campaign }: CampaignRef): string => `${advertiser}/${campaign}`;
const runPath = (ref: RunRef): string => `${campaignPath(ref)}/${ref.run}`;

/** A stem is a key without its extension. */
export const keys = {
  grantStem: (advertiser: string): string => `advertisers/${advertiser}`,
  campaigns: (advertiser: string): string => `campaigns/${advertiser}/`,
  campaignStem: (ref: CampaignRef): string => `campaigns/${campaignPath(ref)}`,
  users: (advertiser: string): string => `users/${advertiser}/`,
  termsStem: (graph: string): string => `terms/${graph}`,
  /** Apart from the terms themselves, so that a role can read those and no table. */
  termsFiles: (graph: string): string => `terms/${graph}/`,
  sharingStem: (graph: string): string => `sharing/${graph}`,
  allocations: (graph: string): string => `allocations/${graph}/`,
  allocation: (graph: string): string => `allocations/${graph}/status.json`,
  offers: (graph: string): string => `allocations/${graph}/offers.json`,
  uploadStem: (graph: string): string => `uploads/${graph}`,
  manifestStem: (graph: string): string => `uploads/${graph}/manifest`,
  graph: (graph: string): string => `graphs/${graph}.csr`,
  conversion: (graph: string): string => `conversions/${graph}.json`,
  logs: (graph: string): string => `logs/${graph}/`,
  logManifestStem: (graph: string): string => `logs/${graph}/manifest`,
  adoptions: (ref: CampaignRef): string => `adoptions/${campaignPath(ref)}/`,
  fits: (graph: string): string => `fits/${graph}/`,
  refit: (graph: string): string => `fits/${graph}/status.json`,
  results: (ref: RunRef): string => `results/${runPath(ref)}/`,
  status: (ref: RunRef): string => `results/${runPath(ref)}/status.json`,
  latest: (ref: CampaignRef): string => `results/${campaignPath(ref)}/latest.json`,
  /** The provider's copy, which exists whatever the advertiser may see. */
  seeds: (ref: RunRef): string => `seeds/${runPath(ref)}/`,
  quote: ({ advertiser, quote }: QuoteRef): string => `quotes/${advertiser}/${quote}/`,
  work: (execution: string): string => `work/${execution}/`,
  /** Apart from the runs' files, so that a role can be confined to it. No execution is named `refits`. */
  refitWork: (execution: string): string => `work/refits/${execution}/`,
  /** Likewise. No execution is named `conversions`. */
  conversionWork: (execution: string): string => `work/conversions/${execution}/`,
  /** Likewise. No execution is named `allocations`. */
  allocationWork: (execution: string): string => `work/allocations/${execution}/`,
  /** Likewise. No execution is named `quotes`. */
  quoteWork: (execution: string): string => `work/quotes/${execution}/`,
  counter: (ref: CampaignRef): string => `state/counters/${campaignPath(ref)}.json`,
  active: (advertiser: string): string => `state/active/${advertiser}.json`,
  /** A month is written as 2027-03. */
  ledgers: (month: string): string => `usage/${month}/`,
  ledger: (month: string, advertiser: string): string => `usage/${month}/${advertiser}.json`,
  allCampaigns: 'campaigns/',
  allGraphs: 'graphs/',
  allGrants: 'advertisers/',
  allTerms: 'terms/',
  allUploads: 'uploads/',
  allLogs: 'logs/',
  allFits: 'fits/',
  queue: 'state/queue/',
  slots: 'state/slots.json',
} as const;

export function isSettingsFile(key: string, stem: string): boolean {
  return (
    key.startsWith(stem) && SETTINGS_EXTENSIONS.some((end) => key.slice(stem.length).toLowerCase() === end)
  );
}

export function campaignAt(key: string): CampaignRef | undefined {
  const [, advertiser, campaign] =
    /^campaigns\/([^/]+)\/([^/]+)\.(?:[jJ][sS][oO][nN]|[yY][aA]?[mM][lL])$/.exec(key) ?? [];
  return campaign && isName(advertiser) && isName(campaign) ? { advertiser, campaign } : undefined;
}

/** The advertiser whose grant this is. */
export function grantAt(key: string): string | undefined {
  return named(/^advertisers\/([^/]+)\.(?:json|ya?ml)$/i.exec(key)?.[1]);
}

export function graphAt(key: string): string | undefined {
  return named(/^graphs\/([^/]+)\.csr$/.exec(key)?.[1]);
}

/** The graph whose terms this is part of. */
export const termsAt = (key: string): string | undefined => graphUnder('terms', key);

/** The graph whose sharing this is part of. */
export const sharingAt = (key: string): string | undefined => graphUnder('sharing', key);

function graphUnder(folder: string, key: string): string | undefined {
  const [, top, name, inner] = /^([^/]+)\/([^/]+)(\/.*)?$/s.exec(key) ?? [];
  return top === folder ? named(inner === undefined ? stemOf(name) : name) : undefined;
}

/** The graph that this upload completes. A part file completes nothing: its manifest does. */
export function uploadAt(key: string): string | undefined {
  const [, name, inner] = /^uploads\/([^/]+)(\/.*)?$/s.exec(key) ?? [];
  if (name === undefined) return undefined;
  if (inner === undefined) return named(stemOf(name));
  return isSettingsFile(key, keys.manifestStem(name)) ? named(name) : undefined;
}

/** `follows.2026.csv.gz` is the graph `follows.2026`. */
export function stemOf(fileName: string): string {
  return fileName.replace(/(\.[^.]+)?\.(gz|zip|zst|bz2|xz)$|\.[^.]+$/i, '');
}

function named(text: string | undefined): string | undefined {
  return text !== undefined && isName(text) ? text : undefined;
}

/**
 * S3's own notifications encode a key like a form field, and AWS does not say whether EventBridge's do.
 * A trigger only compares the bucket with its records, so it is safe to try both readings.
 */
export function readingsOf(eventKey: string): string[] {
  const readings = [eventKey];
  try {
    readings.push(decodeURIComponent(eventKey.replaceAll('+', ' ')), decodeURIComponent(eventKey));
  } catch {
    // A stray % shows that the key was not encoded.
  }
  return [...new Set(readings)];
}
