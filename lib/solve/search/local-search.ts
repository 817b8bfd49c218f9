/** Small moves that raise F: single flips, and under a cap, swaps. */

import { isCapped } from '../remaining-limits.ts';
import type { Purse } from './budget-tracker.ts';
import { greedy } from './greedy.ts';

/** A swap looks at this many of the best outsiders, beside those that the leaving seed held back. */
const SHORTLIST = 32;

/** Passes of swaps gain less and less, and each costs as much as the first. */
const MAX_SWAP_PASSES = 3;

/** Adds and drops single seeds while that pays. */
export function flipSearch(purse: Purse): void {
  const capped = isCapped(purse.room);
  // Where places are scarce they go to the best, not to the first that gains.
  do if (capped) greedy(purse, Number.isFinite(purse.room.spend));
  while (flipPass(purse, !capped));
}

export function swapSearch(purse: Purse): void {
  for (let pass = 0; pass < MAX_SWAP_PASSES && swapPass(purse); pass++) flipSearch(purse);
}

function flipPass(purse: Purse, adds: boolean): boolean {
  const { flipper } = purse;
  let moved = false;
  for (let node = 0; node < flipper.isSeed.length; node++) {
    if (flipper.change(node) <= flipper.tolerance || !(adds || flipper.isSeed[node])) continue;
    purse.flip(node);
    moved = true;
  }
  return moved;
}

/** Takes out each seed in turn, weakest first, and gives its place to whoever then gains most. */
function swapPass(purse: Purse): boolean {
  const { flipper } = purse;
  const { gain, isSeed, tolerance } = flipper;
  const ranked = Uint32Array.from(isSeed.keys()).sort((a, b) => gain[a] - gain[b] || a - b);
  const outsiders = ranked.filter((node) => !isSeed[node]).reverse();
  let first = 0;
  let best = 0;
  let moved = false;
  const consider = (node: number): void => {
    if (gain[node] > gain[best] + tolerance && purse.canAdd(node)) best = node;
  };
  for (const seed of ranked.filter((node) => isSeed[node])) {
    purse.flip(seed);
    best = seed;
    flipper.forEachRaised(seed, consider);
    while (isSeed[outsiders[first]]) first++;
    for (let i = first; i < Math.min(outsiders.length, first + SHORTLIST); i++) consider(outsiders[i]);
    purse.flip(best);
    moved ||= best !== seed;
  }
  return moved;
}
