/** Who was here when, who still is, and how active they are. It needs only each user's own times. */

import { sharedArray } from '../../base/shared-memory.ts';
import { sumOf } from '../../base/sum.ts';
import type { UserColumns } from '../../graph/graph.ts';
import type { Adoptions } from '../model/cascades.ts';
import type { Classes } from '../model/network.ts';
import { ALWAYS_HERE, type Stays, SURELY } from '../model/stays.ts';
import { USER } from '../model/user-factor.ts';
import { type Crew, cutsOf, summed } from '../threads/crew.ts';
import { type Blend, blendOf, Forecast } from './forecast.ts';
import { Clock, type Histories, timelineOf } from './periods.ts';
import { Stay } from './stay.ts';
import { type Habits, Terms, USUAL } from './terms.ts';
import { hasTurnover, sampleOf, turnoverOf } from './turnover.ts';
import { usualRates } from './usual-rates.ts';

export interface Users extends Required<UserColumns> {
  stays: Stays;
}

/** So that an arc's scale can be taken off again. */
const LEAST_SCALE = 1e-6;
/** The last periods, as a share of the log. */
const RECENT = 1 / 4;

export async function usersOf(crew: Crew, network: Classes, log: Adoptions): Promise<Users> {
  const { nodeCount } = network;
  const clock = new Clock(log, nodeCount);
  const { periodStarts, histories } = timelineOf(clock, log, nodeCount);
  const periods = periodStarts.length;
  if (hasTurnover(histories, periods)) return changingUsers(crew, network, log, clock);
  const [ones, lengths] = [1, periods].map((value) => sharedArray(Float32Array, nodeCount).fill(value));
  const usual = (await usualRates(crew, network, histories, lengths)).users;
  const rates = ones.map((_, user) => usual[USER * user]);
  return {
    stays: ALWAYS_HERE,
    presence: ones,
    arcScale: ones,
    activity: relative(rates, histories, periods),
  };
}

/** Weighing a user's stay is about this much more work than visiting them. */
const STAY_WORK = 16;

async function changingUsers(crew: Crew, network: Classes, log: Adoptions, clock: Clock): Promise<Users> {
  const { nodeCount, classOf } = network;
  const sample = sampleOf(network);
  const { turnover, periodStarts, histories } = turnoverOf(network, log, clock, sample);
  const { periods } = turnover;
  const [presence, arcScale, lengths, rates] = [0, 1, 2, 3].map(() => sharedArray(Float32Array, nodeCount));
  const here = sharedArray(Uint8Array, nodeCount * periods);
  const cuts = cutsOf(nodeCount, (user) => STAY_WORK * user);
  await crew.each(fillStays, { classOf, histories, turnover, lengths, here }, cuts);
  const usual = await usualRates(crew, network, histories, lengths);
  const habits = {
    classOf,
    histories,
    turnover,
    usual,
    burst: sumOf(histories.counts) / histories.counts.length,
  };
  const blend = blendOf(network, { periodStarts, histories }, new Terms(habits), sample);
  const [now, ahead] = summed(
    await crew.each(forecastUsers, { habits, blend, presence, rates, arcScale }, cuts),
  );
  // The forecast says who will do the adopting. Its level would count those who leave after the log's end.
  for (let user = 0; user < nodeCount; user++)
    arcScale[user] = Math.max(LEAST_SCALE, (arcScale[user] * now) / ahead);
  return { stays: { periodStarts, here }, presence, arcScale, activity: relative(rates, histories, periods) };
}

export function fillStays(
  data: Omit<Habits, 'usual' | 'burst'> & { lengths: Float32Array; here: Uint8Array },
  from: number,
  to: number,
): void {
  const { turnover, lengths, here } = data;
  const { periods } = turnover;
  const stay = new Stay(data.histories, data.classOf);
  for (let user = from; user < to; user++) {
    stay.weigh(user, turnover);
    lengths[user] = stay.length;
    for (let period = 0; period < periods; period++)
      here[periods * user + period] = Math.round(SURELY * stay.here[period]);
  }
}

/** Returns the users' rates in all, now and as forecast. */
export function forecastUsers(
  data: { habits: Habits; blend: Blend } & Record<'presence' | 'rates' | 'arcScale', Float32Array>,
  from: number,
  to: number,
): Float64Array {
  const { habits, presence, rates, arcScale } = data;
  const forecast = new Forecast(habits, data.blend);
  let [now, ahead] = [0, 0];
  for (let user = from; user < to; user++) {
    forecast.weigh(user);
    presence[user] = forecast.presence;
    rates[user] = forecast.rate;
    arcScale[user] = forecast.change;
    now += forecast.terms.values[USUAL];
    ahead += arcScale[user] * habits.usual.users[USER * user];
  }
  return Float64Array.of(now, ahead);
}

/** Divides the rates by their median over the recent adoptions. */
function relative(rates: Float32Array, { starts, periods, counts }: Histories, count: number): Float32Array {
  const from = Math.floor((1 - RECENT) * count);
  const recent = new Uint32Array(rates.length);
  let [total, low, high] = [0, Number.POSITIVE_INFINITY, 0];
  for (let user = 0; user < rates.length; user++) {
    for (let entry = starts[user]; entry < starts[user + 1]; entry++)
      if (periods[entry] >= from) recent[user] += counts[entry];
    if (recent[user] === 0) continue;
    total += recent[user];
    low = Math.min(low, rates[user]);
    high = Math.max(high, rates[user]);
  }
  for (low = Math.max(low, 1e-30); high > 1.001 * low; ) {
    const middle = Math.sqrt(low * high);
    let below = 0;
    for (let user = 0; user < rates.length; user++) below += Number(rates[user] <= middle) * recent[user];
    if (2 * below >= total) high = middle;
    else low = middle;
  }
  return rates.map((rate) => rate / high);
}
