// The most frequent keys of parents that have few. See src/collect/by-parent/top-counts.ts.
import { countOf, sortBest } from "./candidates";
import { get, set } from "./shared";

const ONE: u64 = u64(1) << 32;

/** Counts keys in a hash, which is all 0 and is left so, by walking the slots that it filled. Returns how many. */
function countInHash(keys: usize, count: u32, slots: usize, candidates: usize): u32 {
  const shift = clz(count * 4 - 1);
  const mask = u32.MAX_VALUE >> shift;
  let distinct: u32 = 0;
  for (let i: u32 = 0; i < count; i++) {
    const key = get<u32>(keys, i);
    let slot = (key * 0x9e3779b1) >> shift;
    let entry = get<u64>(slots, slot);
    while (u32(entry !== 0) & u32(u32(entry) !== key)) {
      slot = (slot + 1) & mask;
      entry = get<u64>(slots, slot);
    }
    set<u64>(slots, slot, (entry | u64(key)) - ONE);
    set<u64>(candidates, distinct, slot);
    distinct += u32(entry === 0);
  }
  for (let i: u32 = 0; i < distinct; i++) {
    const slot = u32(get<u64>(candidates, i));
    set<u64>(candidates, i, get<u64>(slots, slot));
    set<u64>(slots, slot, 0);
  }
  return distinct;
}

/**
 * For each of `parents`, whose keys lie from starts[p] up to starts[p + 1] less `gap`, appends the `limit` most
 * frequent that have `least` or more. `rows` has where the first parent's go, and gets where each one's end.
 * `totals` gets two doubles for each: its number of keys, and of distinct ones that have enough.
 */
export function topCounts(
  keys: usize,
  starts: usize,
  parents: u32,
  gap: u32,
  least: u32,
  limit: u32,
  slots: usize,
  candidates: usize,
  rows: usize,
  totals: usize,
  outKeys: usize,
  outCounts: usize,
): void {
  let row = load<u32>(rows);
  for (let parent: u32 = 0; parent < parents; parent++) {
    const start = get<u32>(starts, parent);
    const length = get<u32>(starts, parent + 1) - gap - start;
    const distinct: u32 = length === 0 ? 0 : inline.always(countInHash(keys + start * 4, length, slots, candidates));
    let enough: u32 = least > 1 ? 0 : distinct;
    for (let i: u32 = 0; least > 1 && i < distinct; i++) {
      const word = get<u64>(candidates, i);
      set<u64>(candidates, enough, word);
      enough += u32(countOf(word) >= least);
    }
    const kept = min(enough, limit);
    sortBest(candidates, 0, enough, kept);
    for (let i: u32 = 0; i < kept; i++) {
      set<u32>(outKeys, row, load<u32>(candidates + i * 8));
      set<u32>(outCounts, row++, countOf(get<u64>(candidates, i)));
    }
    set<u32>(rows, parent + 1, row);
    set<f64>(totals, parent * 2, f64(length));
    set<f64>(totals, parent * 2 + 1, f64(enough));
  }
}
