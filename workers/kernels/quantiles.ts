import { get, NONE, pivotBetween, set } from "./shared";

/** Copies the (id, value) pairs whose id is not NONE. Returns how many. */
export function keepValues(ids: usize, values: usize, count: u32, outIds: usize, outValues: usize): u32 {
  let kept: u32 = 0;
  for (let i: u32 = 0; i < count; i++) {
    const id = get<u32>(ids, i);
    set<u32>(outIds, kept, id);
    set<f64>(outValues, kept, get<f64>(values, i));
    kept += u32(id !== NONE);
  }
  return kept;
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

/** Moves each value to the next place of its id's run. */
export function groupValues(ids: usize, values: usize, count: u32, next: usize, out: usize): void {
  for (let i: u32 = 0; i < count; i++) {
    const id = get<u32>(ids, i);
    const place = get<u32>(next, id);
    set<f64>(out, place, get<f64>(values, i));
    set<u32>(next, id, place + 1);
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
