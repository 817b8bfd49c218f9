/** What we publish or have stored. The files in fixtures/stored are never regenerated. */

import { createHash } from 'node:crypto';
import { globSync, readFileSync } from 'node:fs';
import Ajv from 'ajv/dist/2020.js';
import { describe, expect, it } from 'vitest';
import { parse } from 'yaml';
import { allocationSchema } from '../../lib/allocate/schema.ts';
import { parseCampaign } from '../../lib/campaign/parse-campaign.ts';
import { ledgerSchema } from '../../lib/cloud/limits/ledger.ts';
import { placesSchema } from '../../lib/cloud/limits/places.ts';
import { refitRecordSchema } from '../../lib/cloud/refits/refit-schema.ts';
import { runRecordSchema } from '../../lib/cloud/runs/run-schema.ts';
import { comparisonSchema } from '../../lib/compare/schema.ts';
import { evaluationSchema } from '../../lib/evaluate/schema.ts';
import { decodeGraph } from '../../lib/graph/csr-file.ts';
import { idOf } from '../../lib/graph/ids.ts';
import { optimize, readGraph } from '../../lib/index.ts';
import { renderFitPage } from '../../lib/learn/page/fit-page.ts';
import { fitSchema } from '../../lib/learn/schema.ts';
import { advertiserQuoteSchema } from '../../lib/quote/advertiser-quote.ts';
import { quoteSchema } from '../../lib/quote/schema.ts';
import { renderReportPage } from '../../lib/report/page/report-page.ts';
import { reportSchema } from '../../lib/report/schema.ts';
import { exampleFiles } from '../../scripts/example-network.ts';
import { jsonSchemas } from '../../scripts/schemas.ts';

const STORED = 'test/fixtures/stored';
const json = (path) => JSON.parse(readFileSync(path, 'utf8'));
const accepts = (name, value) =>
  new Ajv({ validateFormats: false }).validate(json(`schemas/${name}.json`), value);

describe('the stored formats', () => {
  it('open a CSR file of version 1', async () => {
    const { ids, inOffsets, inSources, arcColumns, reading } = await readGraph(`${STORED}/graph-1.csr`);
    const arcs = Array.from(inSources, (source, arc) => [
      idOf(ids, source),
      idOf(
        ids,
        inOffsets.findLastIndex((offset) => offset <= arc),
      ),
      arcColumns.probability[arc],
    ]);
    expect(arcs.sort()).toEqual([
      ['007', '7', 0.5],
      ['007', 'é, 李', 0.25],
      ['7', '18446744073709551615', 1],
      ['é, 李', '7', 0.125],
    ]);
    expect(reading).toMatchObject({ rows: 5, dropped: { selfLoops: 1 } });
  });

  it('open a campaign of version 1, and give it the same meaning', async () => {
    const campaign = json(`${STORED}/campaign-1.json`);
    expect(parseCampaign(campaign)).toMatchObject(campaign);
    expect(accepts('campaign', campaign)).toBe(true);
    const { seeds, report } = await optimize(`${STORED}/graph-1.csr`, campaign, { threads: 1 });
    // Each user reached nets 2, less 0.5 an outgoing arc. "007" reaches "é, 李" with a chance of 0.25, and
    // the other two with one of 1 − 0.5 × (1 − 0.25 × 0.125).
    const profit = 1 + 0.25 * 1.5 + (1 - 0.5 * (1 - 0.25 * 0.125)) * 3.5 - 0.25;
    expect(seeds).toEqual(['007']);
    expect(report.profit.lower).toBeLessThan(profit);
    expect(report.profit.upper).toBeGreaterThan(profit);
    expect(accepts('report', report)).toBe(true);
  });

  it.each([
    ['report', reportSchema],
    ['comparison', comparisonSchema],
    ['allocation', allocationSchema],
    ['evaluation', evaluationSchema],
    ['fit', fitSchema],
    ['quote', quoteSchema],
    ['advertiser-quote', advertiserQuoteSchema],
  ])('open a %s of version 1, and lose none of it', (name, schema) => {
    const stored = json(`${STORED}/${name}-1.json`);
    expect(schema.parse(stored)).toEqual(stored);
    expect(accepts(name, stored)).toBe(true);
  });

  it('open a learnt graph of version 1, and draw the page of a fit', async () => {
    const { reading, arcColumns } = await readGraph(`${STORED}/learnt-graph-1.csr`);
    expect(reading.learnt).toMatchObject({ log: 'log.csv', items: 1, adoptions: 3, trust: 'too-small' });
    expect(arcColumns.probability[0]).toBeGreaterThan(arcColumns.probability[1]);
    expect(renderFitPage(json(`${STORED}/fit-1.json`))).toContain('<h1>Neighbours caused');
  });

  it('draw the page of a report of version 1', () => {
    const stored = json(`${STORED}/report-1.json`);
    expect(renderReportPage(stored)).toContain(`<h1>Seed ${stored.seeds.count} users.</h1>`);
  });
});

describe('what the second release stored', () => {
  const folder = `${STORED}/second-release`;

  it.each([
    ['report', '**/report*.json', reportSchema, renderReportPage],
    ['fit', '**/fit.json', fitSchema, renderFitPage],
    ['evaluation', 'evaluation.json', evaluationSchema],
    ['comparison', 'comparison.json', comparisonSchema],
    ['refit', '{refit-*,bucket/fits/*/status}.json', refitRecordSchema],
    ['run', '{run-*,bucket/results/**/{status,latest}}.json', runRecordSchema],
    ['ledger', 'bucket/usage/*/*.json', ledgerSchema],
    ['list of active campaigns', 'bucket/state/active/*.json', placesSchema],
  ])('opens whole: each %s', (_, pattern, schema, render) => {
    const files = globSync(`${folder}/${pattern}`);
    expect(files).not.toEqual([]);
    for (const file of files) {
      // Stripped, since a loose schema would pass on even the fields that it has forgotten.
      const opened = schema.strip().parse(json(file));
      expect(opened, file).toMatchObject(json(file));
      if (render) expect(render(opened), file).not.toMatch(/>[^<]*\b(undefined|NaN)\b/);
    }
  });

  it.each(Object.entries(json(`${folder}/graphs-as-read.json`)))('opens whole: %s', async (file, asRead) => {
    const digest = (array) => createHash('sha256').update(array).digest('hex').slice(0, 16);
    const path = `${folder}/${file}`;
    for (const graph of [await readGraph(path), decodeGraph(readFileSync(path), file)]) {
      const text = JSON.stringify(graph, (_, value) => (ArrayBuffer.isView(value) ? digest(value) : value));
      expect(JSON.parse(text)).toMatchObject(asRead);
    }
  });
});

describe('the JSON Schemas', () => {
  it('are up to date: `npm run schemas` writes them', () => {
    for (const [name, schema] of Object.entries(jsonSchemas()))
      expect(json(`schemas/${name}`)).toEqual(schema);
  });

  it('accept a campaign file, and refuse a wrong one', () => {
    const example = parse(readFileSync('examples/campaign.yaml', 'utf8'));
    expect(accepts('campaign', { ...example, graph: 'main', paused: true })).toBe(true);
    for (const wrong of [{ budjet: 1 }, { target: 2 }, { model: 'none' }]) {
      expect(accepts('campaign', { ...example, ...wrong })).toBe(false);
    }
  });

  it('let a report gain fields, but not lose any', () => {
    const stored = json(`${STORED}/report-1.json`);
    expect(accepts('report', { ...stored, later: 1 })).toBe(true);
    expect(accepts('report', { ...stored, guarantee: undefined })).toBe(false);
  });
});

it('has the example that its generator makes', () => {
  for (const [name, text] of Object.entries(exampleFiles()))
    expect(readFileSync(`examples/${name}`, 'utf8')).toBe(text);
});
