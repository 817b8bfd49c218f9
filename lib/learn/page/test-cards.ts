/** The test on items that the model was not learnt from. */
import { amount, counted, whole } from '../../base/numbers.ts';
import { type Bar, barChart, barsIn } from '../../report/page/charts.ts';
import { html } from '../../report/page/html.ts';
import { type Card, figuresTable, table } from '../../report/page/parts.ts';
import type { HeldOut } from '../schema.ts';
import { calibrationTotals, leadOf, seenOf } from '../verdict.ts';

export const probabilityText = (probability: number): string =>
  probability < 1e-6 ? 'under 0.0001%' : `${Number((100 * probability).toPrecision(2))}%`;

const nats = (value: number): string =>
  value
    .toFixed(4)
    .replace(/^-(?=.*[1-9])/, '−')
    .replace('-', '');

export function likelihoodCard(heldOut: HeldOut): Card {
  const { noInfluence, singleProbability, inverseInDegree, reversed, shuffled, logLikelihood } = heldOut;
  const rivals: [string, HeldOut['noInfluence']][] = [
    ['No influence', noInfluence],
    [`One probability, ${probabilityText(singleProbability.scale)}`, singleProbability],
    [`${amount(Math.max(1e-6, inverseInDegree.scale))}/in-degree`, inverseInDegree],
  ];
  const beaten = rivals.filter(([, margin]) => leadOf(margin) === 'better').length;
  if (shuffled) rivals.push(['Learnt, with the order shuffled', shuffled]);
  if (reversed) rivals.push(['Learnt, with the arcs reversed', reversed]);
  const bar = barsIn(nats);
  const bars = [
    bar('Learnt', noInfluence.lead, 'blue'),
    ...rivals.slice(1).map(([label, { lead }]) => bar(label, noInfluence.lead - lead, 'grey')),
  ];
  const rows = rivals.map(([label, margin]) => [
    label,
    nats(margin.logLikelihood),
    `${nats(margin.lead)} ± ${nats(margin.standardError)}`,
  ]);
  const body = html`<p>On ${counted(heldOut.items, 'item')} that it was not learnt from, the model clearly beats
${['none of the', 'one of the', 'two of the', 'all'][beaten]} three simple ones. Each bar is how much better a model explains those items than no influence does.</p>
${barChart('The gain in log-likelihood over no influence, for each adoption', bars)}
${figuresTable('Held-out likelihood', ['Model', 'Log-likelihood', 'Lead of learnt'], [['Learnt', nats(logLikelihood), ''], ...rows])}
<p class="note">The figures are log-likelihoods for each adoption. Each simple model has its best scale.</p>`;
  return { title: 'The test on unseen items', body };
}

export function calibrationCard(heldOut: HeldOut): Card {
  const { predicted } = calibrationTotals(heldOut);
  const seen = seenOf(heldOut);
  const bars: Bar[] = [
    { label: 'Predicted', value: whole(predicted), from: 0, to: predicted, colour: 'blue' },
    { label: 'Actual', value: whole(seen.count), from: 0, to: seen.count, colour: 'green' },
  ];
  const rows = heldOut.calibration.map((band) => [
    band.from === 0 ? 'The weakest' : `From ${probabilityText(band.from)}`,
    ...[band.tries, band.predicted, band.actual].map(whole),
  ]);
  const body = html`<p>On the same items, it predicted that neighbours would cause ${counted(predicted, 'adoption')}, and they
caused ${seen.text}.</p>
${barChart('Predicted and actual adoptions that neighbours caused', bars)}
${table('Predicted and credited adoptions, by the probability of the arc', ['Arcs', 'Tries', 'Predicted', 'Credited'], rows)}
<p class="note">A try is an adoption that a follower had yet to make. "Credited" counts those who then did, less the share
that the model puts down to other causes.
${heldOut.observed && '"Actual" takes off instead what their own followers adopted with no neighbour before them.'}</p>`;
  return { title: 'Predicted against actual', body };
}
