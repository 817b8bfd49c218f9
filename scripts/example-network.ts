// Makes the example in examples/: a follower network of invented accounts, their prices, and their logs.
// Accounts join one by one. Each follows mostly within its own region, and favours those already followed.
import { writeFileSync } from 'node:fs';
import { Random } from '../lib/sampling/random.ts';
import { exampleLogs } from './example-log.ts';

const ACCOUNTS = 2000;
const REGIONS = ['north', 'south', 'east', 'west'];
const WITHIN_REGION = 0.85;
const FOLLOW_BACK = 0.1;

const idOf = (account: number): string => `user${account + 1}`;

export function exampleFiles(): Record<string, string> {
  const random = new Random([2018]);
  const regionOf = Array.from({ length: ACCOUNTS }, () => random.below(REGIONS.length));
  const follows = followsOf(regionOf, random);
  const followers = new Uint32Array(ACCOUNTS);
  for (const [, followed] of follows) followers[followed]++;
  const users = regionOf.map((region, account) => [
    idOf(account),
    (0.5 + 2.5 * random.unit() ** 2).toFixed(2),
    (0.02 + 0.04 * followers[account]).toFixed(2),
    (0.5 + 0.05 * followers[account]).toFixed(2),
    REGIONS[region],
    random.unit() < 0.8 ? 'yes' : 'no',
  ]);
  const csv = (header: string, rows: string[][]): string => `${[header, ...rows].join('\n')}\n`;
  return {
    'network.csv': csv(
      'follower,followed',
      follows.map((pair) => pair.map(idOf)),
    ),
    'users.csv': csv('id,benefit,cost,incentive,region,opted_in', users),
    ...exampleLogs(
      ACCOUNTS,
      follows.map(([follower, followed]) => [followed, follower]),
      idOf,
    ),
  };
}

function followsOf(regionOf: number[], random: Random): [follower: number, followed: number][] {
  const follows: [number, number][] = [];
  // An account is in its region's urn once, and once more for each follower.
  const urns: number[][] = REGIONS.map(() => []);
  for (const [account, region] of regionOf.entries()) {
    const followed = new Set<number>();
    for (let picks = 1 + Math.floor(-3 * Math.log(random.unit())); picks > 0; picks--) {
      const urn = urns[random.unit() < WITHIN_REGION ? region : random.below(REGIONS.length)];
      if (urn.length > 0) followed.add(urn[random.below(urn.length)]);
    }
    if (followed.size === 0 && account > 0) followed.add(account - 1);
    for (const other of followed) {
      follows.push([account, other]);
      urns[regionOf[other]].push(other);
      if (random.unit() < FOLLOW_BACK) follows.push([other, account]);
    }
    urns[region].push(account);
  }
  return follows;
}

if (import.meta.main) {
  for (const [name, text] of Object.entries(exampleFiles())) writeFileSync(`examples/${name}`, text);
}
