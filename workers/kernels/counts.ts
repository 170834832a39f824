// Document counts are 4 bytes wide, or 8 where `_doc_count` weighs the documents.
import { get, NONE, set, streamRows, target } from "./shared";

function bump(counts: usize, id: u32, amount: u32): void {
  set<u32>(counts, id, get<u32>(counts, id) + amount);
}

export function allEqual(ids: usize, count: u32): bool {
  const first = load<u32>(ids);
  if (first !== get<u32>(ids, count - 1) || first !== get<u32>(ids, count >> 1)) return false;
  const firsts = i32x4.splat(first);
  let i: u32 = 0;
  while (i + 4 <= count && !v128.any_true(v128.xor(v128.load(ids + i * 4), firsts))) i += 4;
  while (i < count && get<u32>(ids, i) === first) i++;
  return i === count;
}

/** Adds 1 to the count of each id. Without ids, every row is in bucket 0. */
export function countIds(counts: usize, ids: usize, count: u32): void {
  // Runs are common in time order, and adding to one cell row by row waits on each store.
  if (ids === 0 || allEqual(ids, count)) {
    bump(counts, ids ? load<u32>(ids) : 0, count);
    return;
  }
  let i: u32 = 0;
  for (; i + 4 <= count; i += 4) {
    const at = ids + i * 4;
    bump(counts, load<u32>(at), 1);
    bump(counts, load<u32>(at, 4), 1);
    bump(counts, load<u32>(at, 8), 1);
    bump(counts, load<u32>(at, 12), 1);
  }
  for (; i < count; i++) bump(counts, get<u32>(ids, i), 1);
}

function countOne<C>(counts: usize, value: u32): void {
  set<C>(counts, value, (get<C>(counts, value) + 1) as C);
}

function countFour<V, C>(counts: usize, at: usize): void {
  inline.always(countOne<C>(counts, load<V>(at)));
  inline.always(countOne<C>(counts, load<V>(at, sizeof<V>())));
  inline.always(countOne<C>(counts, load<V>(at, sizeof<V>() * 2)));
  inline.always(countOne<C>(counts, load<V>(at, sizeof<V>() * 3)));
}

function countEach<V, C>(counts: usize, values: usize, positions: usize, count: u32): void {
  if (positions) {
    let i: u32 = 0;
    const quarter = streamRows(count, 1) * 4;
    for (let at = positions; i + 4 <= count; i += 4) {
      inline.always(countOne<C>(counts, get<V>(values, load<u32>(at))));
      inline.always(countOne<C>(counts, get<V>(values, load<u32>(at + quarter))));
      inline.always(countOne<C>(counts, get<V>(values, load<u32>(at + quarter * 2))));
      inline.always(countOne<C>(counts, get<V>(values, load<u32>(at + quarter * 3))));
      at += 4;
    }
    for (; i < count; i++) countOne<C>(counts, get<V>(values, get<u32>(positions, i)));
    return;
  }
  const part = streamRows(count, 16) * sizeof<V>();
  for (let first = values, end = values + part * 4; first < values + part; first += 16 * sizeof<V>()) {
    for (let at = first; at < end; at += part) {
      inline.always(countFour<V, C>(counts, at));
      inline.always(countFour<V, C>(counts, at + 4 * sizeof<V>()));
      inline.always(countFour<V, C>(counts, at + 8 * sizeof<V>()));
      inline.always(countFour<V, C>(counts, at + 12 * sizeof<V>()));
    }
  }
  for (let i = streamRows(count, 16) * 4; i < count; i++) countOne<C>(counts, get<V>(values, i));
}

function countInto<C>(counts: usize, values: usize, width: i32, positions: usize, count: u32): void {
  if (width === 1) countEach<u8, C>(counts, values, positions, count);
  else if (width === 2) countEach<u16, C>(counts, values, positions, count);
  else countEach<u32, C>(counts, values, positions, count);
}

/** Counts stored values where they lie: those at `positions`, or else the first `count`. */
export function countValues(
  counts: usize,
  countWidth: i32,
  values: usize,
  width: i32,
  positions: usize,
  count: u32,
): void {
  if (countWidth === 1) countInto<u8>(counts, values, width, positions, count);
  else if (countWidth === 2) countInto<u16>(counts, values, width, positions, count);
  else countInto<u32>(counts, values, width, positions, count);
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

function addLanes(four: v128): u32 {
  return (
    i32x4.extract_lane(four, 0) +
    i32x4.extract_lane(four, 1) +
    i32x4.extract_lane(four, 2) +
    i32x4.extract_lane(four, 3)
  );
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
    let id = first;
    if (sizeof<T>() === 4 && most > i64(u32.MAX_VALUE) && bar <= i64(u32.MAX_VALUE)) {
      const leasts = i32x4.splat(u32(least));
      const bars = i32x4.splat(u32(bar));
      let sums = i32x4.splat(0);
      let passed = sums;
      let halves = sums;
      for (; id + 8 <= first + count; id += 8) {
        const front = v128.load(counts + id * 4);
        const back = v128.load(counts + id * 4, 16);
        // The sums wrap, and the sums of the upper halves tell by how much.
        sums = i32x4.add(sums, i32x4.add(front, back));
        halves = i32x4.add(halves, i32x4.add(i32x4.shr_u(front, 16), i32x4.shr_u(back, 16)));
        passed = i32x4.sub(passed, i32x4.add(i32x4.ge_u(front, leasts), i32x4.ge_u(back, leasts)));
        if (!v128.any_true(i32x4.ge_u(i32x4.max_u(front, back), bars))) continue;
        for (let each = id; each < id + 8; each++) {
          set<u32>(out, found, each);
          found += u32(get<u32>(counts, each) >= u32(bar));
        }
      }
      docs = (i64(addLanes(halves)) << 16) + i64(addLanes(sums) - (addLanes(halves) << 16));
      buckets = i64(addLanes(passed));
    }
    for (; id < first + count; id++) {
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

function combine<T>(into: usize, other: usize, count: u32, subtract: bool): void {
  for (let at: u32 = 0; at < count * sizeof<T>(); at += 16) {
    const left = v128.load(into + at);
    v128.store(
      into + at,
      subtract ? v128.sub<T>(left, v128.load(other + at)) : v128.add<T>(left, v128.load(other + at)),
    );
  }
}

/** Adds or subtracts counts of 1, 2 or 4 bytes, cell by cell. */
export function combineCounts(into: usize, other: usize, width: i32, count: u32, subtract: bool): void {
  if (width === 1) combine<u8>(into, other, count, subtract);
  else if (width === 2) combine<u16>(into, other, count, subtract);
  else combine<u32>(into, other, count, subtract);
}
