import { get, inStreams, pivotBetween, set } from "./shared";

/**
 * Each value's cell: its id times `bins`, plus (value - low) * scale, kept within the bins. An id past `lastId` counts
 * as that one.
 */
export function binValues(
  ids: usize,
  values: usize,
  count: u32,
  lastId: u32,
  bins: u32,
  low: f64,
  scale: f64,
  out: usize,
): void {
  const lastIds = i32x4.splat(lastId);
  const sizes = i32x4.splat(bins);
  const lows = f64x2.splat(low);
  const scales = f64x2.splat(scale);
  const zeros = f64x2.splat(0);
  const tops = f64x2.splat(bins - 1);
  // Adding 2^52 leaves a small whole number in the low half of the double.
  const magic = f64x2.splat(4503599627370496);
  const groups = (count + 3) >> 2;
  for (let turn: u32 = 0; turn < groups; turn++) {
    const i = inStreams(turn, groups) << 2;
    const front = f64x2.mul(f64x2.sub(v128.load(values + i * 8), lows), scales);
    const back = f64x2.mul(f64x2.sub(v128.load(values + i * 8, 16), lows), scales);
    const fronts = f64x2.add(f64x2.pmin(f64x2.pmax(zeros, front), tops), magic);
    const backs = f64x2.add(f64x2.pmin(f64x2.pmax(zeros, back), tops), magic);
    const firsts = i32x4.mul(i32x4.min_u(v128.load(ids + i * 4), lastIds), sizes);
    v128.store(out + i * 4, i32x4.add(firsts, v128.shuffle<u32>(fronts, backs, 0, 2, 4, 6)));
  }
}

/** Turns counts into the start of each run. */
export function runStarts(counts: usize, count: u32): void {
  let total: u32 = 0;
  for (let i: u32 = 0; i < count; i++) {
    const length = get<u32>(counts, i);
    set<u32>(counts, i, total);
    total += length;
  }
}

/** Moves each value to the next place of its id's run. An id whose place is 0 has no run. `sparse` says that most have none. */
export function groupValues(ids: usize, values: usize, count: u32, next: usize, sparse: bool, out: usize): void {
  for (let i: u32 = 0; i < count; i++) {
    const cursor = next + get<u32>(ids, i) * 4;
    const place = load<u32>(cursor);
    if (sparse && place === 0) continue;
    set<f64>(out, place, get<f64>(values, i));
    store<u32>(cursor, place + u32(place !== 0));
  }
}

/** Moves the values below the pivot, or with `orEqual` those not above it, to the front. Returns where they end. */
export function partitionValues(values: usize, low: u32, high: u32, pivot: f64, orEqual: bool): u32 {
  let end = low;
  for (let i = low; i < high; i++) {
    const value = get<f64>(values, i);
    set<f64>(values, i, get<f64>(values, end));
    set<f64>(values, end, value);
    end += u32(orEqual ? value <= pivot : value < pivot);
  }
  return end;
}

function median(a: f64, b: f64, c: f64): f64 {
  return max(min(a, b), min(max(a, b), c));
}

export function pivotValue(values: usize, low: u32, high: u32): f64 {
  const middle = low + ((high - low) >> 1);
  const front = get<f64>(values, pivotBetween(low, middle + 1));
  return median(front, get<f64>(values, pivotBetween(low, high)), get<f64>(values, pivotBetween(middle, high)));
}

export function deviations(values: usize, count: u32, centre: f64): void {
  for (let i: u32 = 0; i < count; i++) set<f64>(values, i, abs(get<f64>(values, i) - centre));
}

/** Counts the values up to `value`, and writes the greatest of them and the least of the others to `out`. */
export function rankValue(values: usize, count: u32, value: f64, out: usize): u32 {
  let below: f64 = -Infinity;
  let above: f64 = Infinity;
  let rank: u32 = 0;
  for (let i: u32 = 0; i < count; i++) {
    const other = get<f64>(values, i);
    rank += u32(other <= value);
    if (u32(other > below) & u32(other <= value)) below = other;
    if (u32(other < above) & u32(other > value)) above = other;
  }
  store<f64>(out, below);
  store<f64>(out, above, 8);
  return rank;
}
