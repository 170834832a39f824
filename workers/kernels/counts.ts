// Document counts are 4 bytes wide, or 8 where `_doc_count` weighs the documents.
import { get, NONE, set, target } from "./shared";

function bump(counts: usize, id: u32, amount: u32): void {
  set<u32>(counts, id, get<u32>(counts, id) + amount);
}

function allEqual(ids: usize, count: u32): bool {
  const first = load<u32>(ids);
  if (first !== get<u32>(ids, count - 1) || first !== get<u32>(ids, count >> 1)) return false;
  const firsts = i32x4.splat(first);
  let i: u32 = 0;
  while (i + 4 <= count && !v128.any_true(v128.xor(v128.load(ids + i * 4), firsts))) i += 4;
  while (i < count && get<u32>(ids, i) === first) i++;
  return i === count;
}

/** Adds `amount` to the count of each id. Without ids, every row is in bucket 0. */
export function countIds(counts: usize, ids: usize, count: u32, amount: u32): void {
  // Runs are common in time order, and adding to one cell row by row waits on each store.
  if (ids === 0 || allEqual(ids, count)) {
    bump(counts, ids ? load<u32>(ids) : 0, count * amount);
    return;
  }
  let i: u32 = 0;
  for (; i + 4 <= count; i += 4) {
    const at = ids + i * 4;
    bump(counts, load<u32>(at), amount);
    bump(counts, load<u32>(at, 4), amount);
    bump(counts, load<u32>(at, 8), amount);
    bump(counts, load<u32>(at, 12), amount);
  }
  for (; i < count; i++) bump(counts, get<u32>(ids, i), amount);
}

function addEach<T>(counts: usize, ids: usize, amounts: usize, count: u32): void {
  for (let i: u32 = 0; i < count; i++) bump(counts, get<u32>(ids, i), get<T>(amounts, i));
}

/** Adds a dictionary's stored counts, each to the count of its id. */
export function addCounts(counts: usize, ids: usize, amounts: usize, width: i32, count: u32): void {
  if (width === 1) addEach<u8>(counts, ids, amounts, count);
  else if (width === 2) addEach<u16>(counts, ids, amounts, count);
  else addEach<u32>(counts, ids, amounts, count);
}

export function addWeights(counts: usize, ids: usize, weights: usize, count: u32): void {
  for (let i: u32 = 0; i < count; i++) {
    const id = ids ? get<u32>(ids, i) : 0;
    set<i64>(counts, id, get<i64>(counts, id) + i64(get<f64>(weights, i)));
  }
}

function absorb<T>(counts: usize, source: usize, count: u32, map: usize): void {
  let i: u32 = 0;
  for (; map === 0 && (count - i) * sizeof<T>() >= 16; i += 16 / sizeof<T>()) {
    const at = i * sizeof<T>();
    v128.store(counts + at, v128.add<T>(v128.load(counts + at), v128.load(source + at)));
  }
  for (; i < count; i++) {
    const id = target(map, i);
    if (id !== NONE) set<T>(counts, id, get<T>(counts, id) + get<T>(source, i));
  }
}

export function absorbCounts(counts: usize, source: usize, width: i32, count: u32, map: usize): void {
  if (width === 4) absorb<u32>(counts, source, count, map);
  else absorb<u64>(counts, source, count, map);
}

/** The least count that can still enter a ranking whose first criterion is the count, descending. */
function leastCount(floor: usize): i64 {
  return ~load<i64>(floor);
}

function tallyRows<T>(
  counts: usize,
  first: u32,
  count: u32,
  parents: usize,
  least: i64,
  most: i64,
  floors: usize,
  floorBytes: u32,
  totals: usize,
  out: usize,
): u32 {
  let found: u32 = 0;
  if (parents === 0) {
    const bar = floors ? max(least, leastCount(floors)) : least;
    let docs: i64 = 0;
    let buckets: i64 = 0;
    for (let id = first; id < first + count; id++) {
      const value = i64(get<T>(counts, id));
      docs += value;
      buckets += i64(u64(value - least) <= u64(most - least));
      set<u32>(out, found, id);
      found += u32(value >= bar) & u32(value <= most);
    }
    store<i64>(totals, load<i64>(totals) + docs);
    store<i64>(totals, load<i64>(totals, 8) + buckets, 8);
    return found;
  }
  for (let i: u32 = 0; i < count; i++) {
    const parent = get<u32>(parents, i);
    if (parent === NONE) continue;
    const value = i64(get<T>(counts, first + i));
    const allowed = u32(u64(value - least) <= u64(most - least));
    const total = totals + parent * 16;
    store<i64>(total, load<i64>(total) + value);
    store<i64>(total, load<i64>(total, 8) + i64(allowed), 8);
    set<u32>(out, found, first + i);
    found += floors ? allowed & u32(value >= leastCount(floors + parent * floorBytes)) : allowed;
  }
  return found;
}

/**
 * Adds rows to their parents' totals, [documents, buckets], and lists the ids with a count in [least, most].
 * With `floors`, it leaves out those whose count is already too low to rank.
 */
export function tally(
  counts: usize,
  width: i32,
  first: u32,
  count: u32,
  parents: usize,
  least: f64,
  most: f64,
  floors: usize,
  floorBytes: u32,
  totals: usize,
  out: usize,
): u32 {
  if (width === 4)
    return tallyRows<u32>(counts, first, count, parents, i64(least), i64(most), floors, floorBytes, totals, out);
  return tallyRows<u64>(counts, first, count, parents, i64(least), i64(most), floors, floorBytes, totals, out);
}
