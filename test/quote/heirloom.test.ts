import { expect, it } from 'vitest';
import { plan } from '../../lib/pipeline/steps/index.ts';
import { heirloomOf, inherit } from '../../lib/quote/heirloom.ts';
import { exactInstance, randomCommunity } from '../helpers/exact-profit.ts';
import { contextFor, settingsOf } from '../helpers/solver.ts';

const { instance } = exactInstance([randomCommunity(1, { incentives: true })], { budget: 0.25 });
const planned = (number) =>
  plan(settingsOf(), contextFor(instance), { alwaysSample: true, branch: [number] });
const at = (state, name, formulation = {}, termination = 'target-reached') => ({
  ...state,
  activity: { name, termination },
  sample: { ...state.sample, formulation: { ...state.sample.formulation, ...formulation } },
});

it('hands on the newest formulation, with its number and its streams', async () => {
  const first = await planned(0);
  const heirloom = heirloomOf(at(first, 'validating', { index: 1, potentials: 'potentials/a' }));
  const { state } = inherit(await planned(1), heirloomOf(at(first, 'done', { index: 1 }), heirloom));
  expect(state.sample).toMatchObject({ formulation: { index: 1 }, stream: first.plan.stream });
  expect(state.plan.stream).not.toEqual(first.plan.stream);
  expect(state.untried.formulations).toContain('plain');
});

it.each([
  [
    'whose last batch was given up',
    (state) => heirloomOf(at(state, 'done'), heirloomOf(at(state, 'sampling'))),
  ],
  [
    'that missed its target',
    (state) => heirloomOf(at(state, 'done', {}, 'bound-stalled'), heirloomOf(at(state, 'validating'))),
  ],
  ['that was cut short', (state) => heirloomOf(at(state, 'validating', { cutAt: [64, 0], anchors: [1] }))],
])('follows a sample %s with a fresh one, under the next share of δ', async (_, leave) => {
  const { state, sharedSets } = inherit(await planned(1), leave(await planned(0)));
  expect(state.sample.formulation).toMatchObject({ index: 1, cutAt: [0, 0], anchors: [] });
  expect([state.sample.stream, sharedSets]).toEqual([undefined, 0]);
});
