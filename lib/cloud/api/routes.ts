import type { z } from 'zod';
import { quoteViewSchema } from '../quotes/quote-schema.ts';
import { refitViewSchema } from '../refits/refit-schema.ts';
import { runViewSchema } from '../runs/run-schema.ts';
import type { Call, Reply } from './call.ts';
import { getFit } from './fits.ts';
import { listGraphs } from './graphs.ts';
import { listCampaigns, listRuns } from './listings.ts';
import { askForQuote, cancelQuote, getQuote, getQuoteResults } from './quotes.ts';
import { cancelRun, getResults, getRun, startRun } from './runs.ts';
import {
  askSchema,
  campaignPageSchema,
  graphPageSchema,
  linksSchema,
  pageQuerySchema,
  quoteLinksSchema,
  runPageSchema,
  startSchema,
} from './schemas.ts';

export interface Route {
  handle(call: Call): Promise<Reply>;
  summary: string;
  query?: z.ZodObject;
  body?: z.ZodObject;
  reply: z.ZodObject;
  /** What each status means, beyond the 400 and 403 that any route can give. */
  statuses: Record<number, string>;
}

const CAMPAIGNS = '/advertisers/{advertiser}/campaigns';
const RUNS = `${CAMPAIGNS}/{campaign}/runs`;
const QUOTES = '/advertisers/{advertiser}/quotes';

/** By API Gateway's route key. */
export const ROUTES: Record<string, Route> = {
  [`GET ${CAMPAIGNS}`]: {
    handle: listCampaigns,
    summary: 'List the campaigns by name, each with its last run',
    query: pageQuerySchema,
    reply: campaignPageSchema,
    statuses: { 200: 'A page of campaigns' },
  },
  [`GET ${RUNS}`]: {
    handle: listRuns,
    summary: "List a campaign's runs, newest first",
    query: pageQuerySchema,
    reply: runPageSchema,
    statuses: { 200: 'A page of runs', 404: 'No such campaign' },
  },
  [`POST ${RUNS}`]: {
    handle: startRun,
    summary: 'Start a run',
    body: startSchema,
    reply: runViewSchema,
    statuses: {
      200: 'An existing run that covers these inputs',
      202: 'A new run. It has already failed if the campaign is invalid',
      404: 'No such campaign',
      409: 'The campaign is paused or outside its dates',
    },
  },
  [`GET ${RUNS}/{run}`]: {
    handle: getRun,
    summary: "Get a run's status, phase, bounds and reason for failing",
    reply: runViewSchema,
    statuses: { 200: 'The run', 404: 'No such run' },
  },
  [`GET ${RUNS}/{run}/results`]: {
    handle: getResults,
    summary: "Get short-lived links to a run's seeds and reports",
    reply: linksSchema,
    statuses: {
      200: 'The links',
      404: 'No such run',
      409: "The run has not succeeded, or the provider's terms have changed",
    },
  },
  [`POST ${RUNS}/{run}/cancel`]: {
    handle: cancelRun,
    summary: 'Cancel a run',
    reply: runViewSchema,
    statuses: {
      200: 'The cancelled run',
      404: 'No such run',
      409: 'The run has already succeeded or failed',
    },
  },
  'GET /advertisers/{advertiser}/graphs': {
    handle: listGraphs,
    summary: 'List the graphs that the advertiser may use, with what their terms leave to choose',
    query: pageQuerySchema,
    reply: graphPageSchema,
    statuses: { 200: 'A page of graphs' },
  },
  [`POST ${QUOTES}`]: {
    handle: askForQuote,
    summary: 'Ask what each of several budgets buys. It is metered, and reserves no users',
    body: askSchema,
    reply: quoteViewSchema,
    statuses: {
      200: 'An existing quote for this request and these inputs',
      202: 'A new quote',
      404: 'No such campaign',
      409: 'The graph is not ready, or the advertiser has reached a limit',
    },
  },
  [`GET ${QUOTES}/{quote}`]: {
    handle: getQuote,
    summary: "Get a quote's status, and its reason for failing",
    reply: quoteViewSchema,
    statuses: { 200: 'The quote', 404: 'No such quote' },
  },
  [`GET ${QUOTES}/{quote}/results`]: {
    handle: getQuoteResults,
    summary: "Get short-lived links to a quote's figures and page",
    reply: quoteLinksSchema,
    statuses: {
      200: 'The links',
      404: 'No such quote',
      409: 'The quote has not succeeded, or the provider has since set terms',
    },
  },
  [`POST ${QUOTES}/{quote}/cancel`]: {
    handle: cancelQuote,
    summary: 'Cancel a quote',
    reply: quoteViewSchema,
    statuses: {
      200: 'The cancelled quote',
      404: 'No such quote',
      409: 'The quote has already succeeded or failed',
    },
  },
  // Outside /advertisers/, where no advertiser's policy reaches.
  'GET /graphs/{graph}/fit': {
    handle: getFit,
    summary: "Get the state of a graph's newest refit, and the fit in use. It is for the provider",
    reply: refitViewSchema,
    statuses: { 200: 'The state', 404: 'The graph has not been refitted' },
  },
};
