/** The command's side of the HTTP API. */
import { setTimeout } from 'node:timers/promises';
import { SignatureV4 } from '@smithy/signature-v4';
import type { z } from 'zod';
import { InputError } from '../../base/errors.ts';
import { pathPartOf, percentEncoded } from '../api/path-names.ts';
import {
  campaignPageSchema,
  type GraphEntry,
  graphPageSchema,
  type Links,
  linksSchema,
  MAX_PAGE,
  quoteLinksSchema,
  runPageSchema,
} from '../api/schemas.ts';
import { type QuoteView, quoteViewSchema } from '../quotes/quote-schema.ts';
import { type RefitView, refitViewSchema } from '../refits/refit-schema.ts';
import { type RunView, runViewSchema } from '../runs/run-schema.ts';
import { explainAwsFailure, localS3Client } from './local-s3.ts';

const ATTEMPTS = 7;
const TIMEOUT_MILLISECONDS = 35_000;

export type CampaignEntry = z.output<typeof campaignPageSchema>['campaigns'][number];

interface Request {
  method: 'GET' | 'POST';
  /** What follows the advertiser's name, or the whole path if there is no advertiser. */
  parts: (string | number)[];
  query?: Record<string, string>;
  body?: object;
}

export class ApiClient {
  readonly #base: URL;
  readonly #advertiser: string | undefined;
  #signer: Promise<SignatureV4> | undefined;

  /** The provider's own routes take no advertiser. */
  constructor(base: string, advertiser?: string) {
    this.#base = new URL(base);
    this.#advertiser = advertiser;
  }

  async campaigns(): Promise<CampaignEntry[]> {
    return (await this.#pages(campaignPageSchema, ['campaigns'])).flatMap((page) => page.campaigns);
  }

  async runs(campaign: string): Promise<RunView[]> {
    return (await this.#pages(runPageSchema, ['campaigns', campaign, 'runs'])).flatMap((page) => page.runs);
  }

  async run(campaign: string, run: string | number): Promise<RunView> {
    return runViewSchema.parse(
      await this.#call({ method: 'GET', parts: ['campaigns', campaign, 'runs', run] }),
    );
  }

  async start(campaign: string, ifChanged: boolean): Promise<RunView> {
    return runViewSchema.parse(
      await this.#call({ method: 'POST', parts: ['campaigns', campaign, 'runs'], body: { ifChanged } }),
    );
  }

  async cancel(campaign: string, run: string): Promise<RunView> {
    return runViewSchema.parse(
      await this.#call({ method: 'POST', parts: ['campaigns', campaign, 'runs', run, 'cancel'] }),
    );
  }

  async links(campaign: string, run: string): Promise<Links> {
    return linksSchema.parse(
      await this.#call({ method: 'GET', parts: ['campaigns', campaign, 'runs', run, 'results'] }),
    );
  }

  async graphs(): Promise<GraphEntry[]> {
    return (await this.#pages(graphPageSchema, ['graphs'])).flatMap((page) => page.graphs);
  }

  async ask(body: object): Promise<QuoteView> {
    return quoteViewSchema.parse(await this.#call({ method: 'POST', parts: ['quotes'], body }));
  }

  async quote(quote: string): Promise<QuoteView> {
    return quoteViewSchema.parse(await this.#call({ method: 'GET', parts: ['quotes', quote] }));
  }

  async quoteLinks(quote: string): Promise<Links['files']> {
    const links = await this.#call({ method: 'GET', parts: ['quotes', quote, 'results'] });
    return quoteLinksSchema.parse(links).files;
  }

  async fit(graph: string): Promise<RefitView> {
    return refitViewSchema.parse(await this.#call({ method: 'GET', parts: ['graphs', graph, 'fit'] }));
  }

  async #pages<Page extends { next?: string }>(schema: z.ZodType<Page>, parts: string[]): Promise<Page[]> {
    const pages: Page[] = [];
    for (let next: string | undefined; pages.length === 0 || next; next = pages.at(-1)?.next) {
      const query = { limit: String(MAX_PAGE), ...(next && { next }) };
      pages.push(schema.parse(await this.#call({ method: 'GET', parts, query })));
    }
    return pages;
  }

  /** Every route is safe to repeat. */
  async #call(request: Request): Promise<unknown> {
    const { origin } = this.#base;
    for (let attempt = 1; ; attempt++) {
      const response = await this.#send(request).catch((error) => {
        const explained = explainAwsFailure(error, origin);
        if (explained instanceof InputError || attempt === ATTEMPTS) throw explained;
      });
      if (response) {
        const { ok, status } = response;
        const body = (await response.json().catch(() => undefined)) as { message?: string } | undefined;
        if (ok && body) return body;
        const passing = status === 429 || status >= 500;
        if (!passing) throw new InputError(this.#refusal(status, body?.message));
        if (attempt === ATTEMPTS)
          throw new Error(`${origin} answered ${status}: ${body?.message ?? 'no reason given'}`);
      }
      await setTimeout(50 * 2 ** attempt * (1 + Math.random()));
    }
  }

  /** Our own refusals are sentences. API Gateway's are a bare word or two. */
  #refusal(status: number, message: string | undefined): string {
    if (message?.endsWith('.')) return message;
    const caller = this.#advertiser ? `the advertiser "${this.#advertiser}"` : 'the provider';
    if (status === 403) return `These credentials may not call ${this.#base.origin} as ${caller}.`;
    return `${this.#base.href} does not answer as a seedwise deployment does (status ${status}). Check --api.`;
  }

  async #send({ method, parts, query = {}, body }: Request): Promise<Response> {
    const { protocol, hostname, host, origin, pathname } = this.#base;
    const root = this.#advertiser ? ['advertisers', this.#advertiser] : [];
    const route = [...root, ...parts].map((part) => percentEncoded(pathPartOf(String(part)))).join('/');
    const path = `${pathname.replace(/\/$/, '')}/${route}`;
    const text = body && JSON.stringify(body);
    this.#signer ??= signerFor(hostname);
    const { headers } = await (await this.#signer).sign({
      method,
      protocol,
      hostname,
      path,
      query,
      headers: { host, ...(text && { 'content-type': 'application/json' }) },
      body: text,
    });
    const url = Object.assign(new URL(origin + path), { search: String(new URLSearchParams(query)) });
    return fetch(url, {
      method,
      headers,
      body: text,
      redirect: 'manual',
      signal: AbortSignal.timeout(TIMEOUT_MILLISECONDS),
    });
  }
}

/** The S3 client has already found the user's credentials and region. */
async function signerFor(hostname: string): Promise<SignatureV4> {
  const { credentials, region, sha256 } = (await localS3Client()).config;
  const ownRegion = /\.execute-api\.([\w-]+)\./.exec(hostname)?.[1];
  return new SignatureV4({ service: 'execute-api', region: ownRegion ?? region, credentials, sha256 });
}
