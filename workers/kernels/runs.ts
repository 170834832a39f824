// Counting parent by parent. A run is two words: a parent, and where its keys end. See src/collect/by-parent.
import { get, set } from "./shared";

/** Lists the runs of a block whose keys lie from `first` on. Returns how many. */
export function listRuns(parents: usize, count: u32, first: u32, out: usize): u32 {
  let previous: u32 = parents ? load<u32>(parents) : 0;
  let run = out;
  store<u32>(run, previous);
  for (let i: u32 = 1; parents !== 0 && i < count; i++) {
    const parent = get<u32>(parents, i);
    store<u32>(run, first + i, 4);
    run += usize(parent !== previous) * 8;
    store<u32>(run, parent);
    previous = parent;
  }
  store<u32>(run, first + count, 4);
  return u32(run - out) / 8 + 1;
}

export function addRunLengths(runs: usize, count: u32, lengths: usize): void {
  let start: u32 = 0;
  for (let run = runs, last = runs + count * 8; run < last; run += 8) {
    const parent = load<u32>(run);
    set<u32>(lengths, parent, get<u32>(lengths, parent) + (load<u32>(run, 4) - start));
    start = load<u32>(run, 4);
  }
}

/** Moves the keys of each run whose parent is in [from, to) to that parent's next place, and overshoots by up to 12. */
export function groupRuns(runs: usize, count: u32, keys: usize, from: u32, to: u32, next: usize, out: usize): void {
  let start: u32 = 0;
  for (let run = runs, last = runs + count * 8; run < last; run += 8) {
    // The other runs all go to one place past the last parent, which spares a branch.
    const slot = from + min(load<u32>(run) - from, to - from);
    const length = (load<u32>(run, 4) - start) & -u32(slot < to);
    const source = keys + start * 4;
    const target = out + get<u32>(next, slot) * 4;
    set<u32>(next, slot, get<u32>(next, slot) + length);
    start = load<u32>(run, 4);
    v128.store(target, v128.load(source));
    v128.store(target, v128.load(source, 16), 16);
    v128.store(target, v128.load(source, 32), 32);
    for (let done: u32 = 48; done < length * 4; done += 16) v128.store(target + done, v128.load(source + done));
  }
}

/** Counts keys, and adds the new ones to the `listed` at `list`, which may be where they lie. Returns how many there are now. */
export function countKeys(counts: usize, keys: usize, count: u32, list: usize, listed: u32): u32 {
  let end = list + listed * 4;
  for (let at = keys, last = keys + count * 4; at < last; at += 4) {
    const key = load<u32>(at);
    const before = get<u32>(counts, key);
    set<u32>(counts, key, before + 1);
    store<u32>(end, key);
    end += usize(before === 0) * 4;
  }
  return u32(end - list) / 4;
}

/**
 * Lists keys with their counts, which it clears, and returns how many. It leaves out those under `least`, and those
 * that `limit` others have already beaten. The first of the 256 words at `tally` gets the number with `least` or more.
 */
export function takeCounts(
  counts: usize,
  keys: usize,
  count: u32,
  least: u32,
  limit: u32,
  tally: usize,
  outKeys: usize,
  outCounts: usize,
): u32 {
  const prunes = count > limit * 4;
  for (let at: u32 = 0; prunes && at < 1024; at += 16) v128.store(tally + at, i32x4.splat(0));
  let bar = least;
  let above: u32 = 0;
  let enough: u32 = 0;
  let listed: u32 = 0;
  for (let i: u32 = 0; i < count; i++) {
    const key = get<u32>(keys, i);
    const amount = get<u32>(counts, key);
    set<u32>(counts, key, 0);
    enough += u32(amount >= least);
    if (amount < bar) continue;
    set<u64>(outKeys, listed, key);
    set<u32>(outCounts, listed++, amount);
    const step = min(amount, 255);
    if (!prunes || step <= bar) continue;
    set<u32>(tally, step, get<u32>(tally, step) + 1);
    for (above++; above >= limit; ) above -= get<u32>(tally, ++bar);
  }
  store<u32>(tally, enough);
  return listed;
}
