// Sort keys are 64-bit integers that order as their values do. A criterion is a key, inverted for a descending order.
import { get, set, sortable } from "./shared";

/** Terms lie four apart, which leaves room between two of them for a `missing` and a `search_after` that no document has. */
export function termSortKeys(ords: usize, count: u32, out: usize): void {
  for (let i: u32 = 0; i < count; i++) set<u64>(out, i, (u64(get<u32>(ords, i)) + 1) << 2);
}

/**
 * Lists the rows whose key, xor `flip`, is at least `least` and at most the first criterion of their parent's floor.
 * Their criteria go to `outCriteria`. Returns how many.
 */
export function competingRows(
  keys: usize,
  flip: i64,
  parents: usize,
  count: u32,
  floors: usize,
  floorBytes: u32,
  least: i64,
  outRows: usize,
  outCriteria: usize,
): u32 {
  let kept: u32 = 0;
  for (let i: u32 = 0; i < count; i++) {
    const criterion = get<i64>(keys, i) ^ flip;
    const parent = parents ? get<u32>(parents, i) : 0;
    if (criterion > load<i64>(floors + parent * floorBytes) || criterion < least) continue;
    set<u32>(outRows, kept, i);
    set<i64>(outCriteria, kept++, criterion);
  }
  return kept;
}

// In the order of SORT_MODES in src/collect/hits/hit-specs.ts.
const MIN = 0;
const MAX = 1;
const SUM = 2;
const AVG = 3;

function toDouble(key: i64): f64 {
  return reinterpret<f64>(key ^ ((key >> 63) >>> 1));
}

function mixDoubles(keys: usize, count: u32, mode: i32): i64 {
  let total: f64 = 0;
  for (let i: u32 = 0; i < count; i++) total += toDouble(get<i64>(keys, i));
  return sortable(mode === SUM ? total : total / f64(count));
}

/** As in Elasticsearch, a sum wraps around, and a mean is rounded from a double. */
function mixIntegers(keys: usize, count: u32, mode: i32, unsigned: bool): i64 {
  const bias: i64 = unsigned ? i64.MIN_VALUE : 0;
  let whole: i64 = 0;
  let rough: f64 = 0;
  for (let i: u32 = 0; i < count; i++) {
    const value = get<i64>(keys, i) ^ bias;
    whole += value;
    rough += unsigned ? f64(u64(value)) : f64(value);
  }
  if (mode === SUM) return whole ^ bias;
  const mean = (mode !== AVG ? rough : unsigned ? f64(u64(whole)) : f64(whole)) / f64(count);
  const rounded = mean - floor(mean) < 0.5 ? floor(mean) : ceil(mean);
  return (unsigned ? i64(u64(rounded)) : i64(rounded)) ^ bias;
}

/** Shell's sort. A run is mostly short, and sorted already unless it comes from several nested objects. */
function sortRun(keys: usize, count: u32): void {
  for (let gap = count; gap > 1; ) {
    gap = max(1, (gap * 5) / 11);
    for (let i = gap; i < count; i++) {
      const key = get<i64>(keys, i);
      let place = i;
      for (; place >= gap && get<i64>(keys, place - gap) > key; place -= gap) {
        set<i64>(keys, place, get<i64>(keys, place - gap));
      }
      set<i64>(keys, place, key);
    }
  }
}

function pickOne(keys: usize, count: u32, mode: i32, doubles: bool, unsigned: bool): i64 {
  if (mode === MIN || mode === MAX || count === 1) {
    let best = load<i64>(keys);
    for (let i: u32 = 1; i < count; i++)
      best = mode === MIN ? min(best, get<i64>(keys, i)) : max(best, get<i64>(keys, i));
    return best;
  }
  if (mode === SUM || mode === AVG)
    return doubles ? mixDoubles(keys, count, mode) : mixIntegers(keys, count, mode, unsigned);
  sortRun(keys, count);
  const middle = keys + ((count - 1) >> 1) * 8;
  if (count & 1) return load<i64>(middle);
  return doubles ? mixDoubles(middle, 2, mode) : mixIntegers(middle, 2, mode, unsigned);
}

/** Makes one key of each run of keys with the same row, and writes it to that row of `out`. */
export function pickByMode(
  rows: usize,
  keys: usize,
  count: u32,
  mode: i32,
  doubles: bool,
  unsigned: bool,
  out: usize,
): void {
  for (let start: u32 = 0; start < count; ) {
    const row = get<u32>(rows, start);
    let end = start + 1;
    while (end < count && get<u32>(rows, end) === row) end++;
    set<i64>(out, row, pickOne(keys + start * 8, end - start, mode, doubles, unsigned));
    start = end;
  }
}
