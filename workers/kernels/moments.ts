// A bucket's cell holds one double for each of its parts, in the order of these flags. See src/collect/metrics/moments.ts.
import { allEqual } from "./counts";
import { get, NONE, set, target } from "./shared";

const SUM: u32 = 1;
const SUM_ERROR: u32 = 2;
const COUNT: u32 = 4;
const MIN: u32 = 8;
const MAX: u32 = 16;
const SQUARES: u32 = 32;
const SQUARES_ERROR: u32 = 64;

function offsetOf(parts: u32, part: u32): u32 {
  return popcnt(parts & (part - 1)) * 8;
}

function increase(at: usize, amount: f64): void {
  store<f64>(at, load<f64>(at) + amount);
}

/** Knuth's two-sum: the double after the sum gathers exactly what each addition rounds away. */
function addCompensated(at: usize, value: f64): void {
  const before = load<f64>(at);
  const sum = before + value;
  const taken = sum - before;
  store<f64>(at, sum);
  store<f64>(at, load<f64>(at, 8) + (before - (sum - taken) + (value - taken)), 8);
}

/** What squaring `value` rounds away, by Dekker's split. */
function squareError(value: f64): f64 {
  const scaled = value * 134217729;
  const high = scaled - (scaled - value);
  const low = value - high;
  return high * high - value * value + 2 * high * low + low * low;
}

// The comparison is rarely true, and is cheaper than the minimum itself, which has to tell -0 from 0.
function lower(at: usize, value: f64): void {
  if (value <= load<f64>(at)) store<f64>(at, min(value, load<f64>(at)));
}

function raise(at: usize, value: f64): void {
  if (value >= load<f64>(at)) store<f64>(at, max(value, load<f64>(at)));
}

function addValue(cell: usize, parts: u32, value: f64): void {
  // The count shares one vector addition with the double before it.
  const ones = f64x2.splat(1);
  if (parts & SUM_ERROR && parts & COUNT) {
    const before = load<f64>(cell);
    const sum = before + value;
    const taken = sum - before;
    store<f64>(cell, sum);
    v128.store(
      cell,
      f64x2.add(v128.load(cell, 8), f64x2.replace_lane(ones, 0, before - (sum - taken) + (value - taken))),
      8,
    );
  } else if (parts & SUM && parts & COUNT)
    v128.store(cell, f64x2.add(v128.load(cell), f64x2.replace_lane(ones, 0, value)));
  else if (parts & SUM_ERROR) inline.always(addCompensated(cell, value));
  else if (parts & (SUM | COUNT)) increase(cell, parts & SUM ? value : 1);
  if (parts & MIN) inline.always(lower(cell + offsetOf(parts, MIN), value));
  if (parts & MAX) inline.always(raise(cell + offsetOf(parts, MAX), value));
  if (parts & SQUARES) {
    inline.always(addCompensated(cell + offsetOf(parts, SQUARES), value * value));
    increase(cell + offsetOf(parts, SQUARES_ERROR), inline.always(squareError(value)));
  }
}

function addByBucket(cells: usize, parts: u32, ids: usize, values: usize, count: u32): void {
  const stride = popcnt(parts) * 8;
  let i: u32 = 0;
  for (; i + 2 <= count; i += 2) {
    inline.always(addValue(cells + load<u32>(ids + i * 4) * stride, parts, load<f64>(values + i * 8)));
    inline.always(addValue(cells + load<u32>(ids + i * 4, 4) * stride, parts, load<f64>(values + i * 8, 8)));
  }
  if (i < count) inline.always(addValue(cells + get<u32>(ids, i) * stride, parts, get<f64>(values, i)));
}

/** One bucket takes every value, so the running sums stay in registers, two lanes wide. */
function addToOne(cell: usize, parts: u32, values: usize, count: u32): void {
  const paired: u32 = parts & SQUARES ? 0 : count & ~1;
  if (parts & SUM) {
    let sums = f64x2.splat(0);
    let errors = sums;
    for (let i: u32 = 0; i < paired; i += 2) {
      const two = v128.load(values + i * 8);
      const next = f64x2.add(sums, two);
      const taken = f64x2.sub(next, sums);
      errors = f64x2.add(errors, f64x2.add(f64x2.sub(sums, f64x2.sub(next, taken)), f64x2.sub(two, taken)));
      sums = next;
    }
    if (parts & SUM_ERROR) {
      addCompensated(cell, f64x2.extract_lane(sums, 0));
      addCompensated(cell, f64x2.extract_lane(sums, 1));
      increase(cell + 8, f64x2.extract_lane(errors, 0) + f64x2.extract_lane(errors, 1));
    } else increase(cell, f64x2.extract_lane(sums, 0) + f64x2.extract_lane(sums, 1));
  }
  if (parts & COUNT) increase(cell + offsetOf(parts, COUNT), paired);
  if (parts & MIN)
    for (let i: u32 = 0; i < paired; i++) inline.always(lower(cell + offsetOf(parts, MIN), get<f64>(values, i)));
  if (parts & MAX)
    for (let i: u32 = 0; i < paired; i++) inline.always(raise(cell + offsetOf(parts, MAX), get<f64>(values, i)));
  for (let i = paired; i < count; i++) inline.always(addValue(cell, parts, get<f64>(values, i)));
}

export function addMoments(cells: usize, parts: u32, ids: usize, values: usize, count: u32): void {
  const SUMS = SUM | SUM_ERROR;
  const SPREAD = COUNT | MIN | MAX;
  // Each branch is the loop compiled for one set of parts.
  if (ids === 0) addToOne(cells, parts, values, count);
  else if (count > 16 && allEqual(ids, count))
    addToOne(cells + load<u32>(ids) * popcnt(parts) * 8, parts, values, count);
  else if (parts === SUM) inline.always(addByBucket(cells, SUM, ids, values, count));
  else if (parts === SUMS) inline.always(addByBucket(cells, SUMS, ids, values, count));
  else if (parts === (SUM | COUNT)) inline.always(addByBucket(cells, SUM | COUNT, ids, values, count));
  else if (parts === (SUMS | COUNT)) inline.always(addByBucket(cells, SUMS | COUNT, ids, values, count));
  else if (parts === COUNT) inline.always(addByBucket(cells, COUNT, ids, values, count));
  else if (parts === MIN) inline.always(addByBucket(cells, MIN, ids, values, count));
  else if (parts === MAX) inline.always(addByBucket(cells, MAX, ids, values, count));
  else if (parts === (SUM | SPREAD)) inline.always(addByBucket(cells, SUM | SPREAD, ids, values, count));
  else if (parts === (SUMS | SPREAD)) inline.always(addByBucket(cells, SUMS | SPREAD, ids, values, count));
  else inline.always(addByBucket(cells, parts, ids, values, count));
}

function addPair(pairs: usize, id: u32, pair: v128): void {
  v128.store(pairs + id * 16, f64x2.add(v128.load(pairs + id * 16), pair));
}

/** Splits each value at the precision of `shift`, and adds both parts to its bucket's pair. See split-sums.ts. */
export function addSplit(pairs: usize, ids: usize, values: usize, count: u32, shift: f64): void {
  const shifts = f64x2.splat(shift);
  let i: u32 = 0;
  for (; i + 4 <= count; i += 4) {
    const front = v128.load(values + i * 8);
    const back = v128.load(values + i * 8, 16);
    const frontHigh = f64x2.sub(f64x2.add(front, shifts), shifts);
    const backHigh = f64x2.sub(f64x2.add(back, shifts), shifts);
    const frontLow = f64x2.sub(front, frontHigh);
    const backLow = f64x2.sub(back, backHigh);
    inline.always(addPair(pairs, load<u32>(ids + i * 4), v128.shuffle<u64>(frontHigh, frontLow, 0, 2)));
    inline.always(addPair(pairs, load<u32>(ids + i * 4, 4), v128.shuffle<u64>(frontHigh, frontLow, 1, 3)));
    inline.always(addPair(pairs, load<u32>(ids + i * 4, 8), v128.shuffle<u64>(backHigh, backLow, 0, 2)));
    inline.always(addPair(pairs, load<u32>(ids + i * 4, 12), v128.shuffle<u64>(backHigh, backLow, 1, 3)));
  }
  for (; i < count; i++) {
    const high = get<f64>(values, i) + shift - shift;
    addPair(pairs, get<u32>(ids, i), f64x2.replace_lane(f64x2.splat(high), 1, get<f64>(values, i) - high));
  }
}

/** Adds to each sum's error what turning its 64-bit key into a double rounded away. */
export function addLongErrors(cells: usize, parts: u32, ids: usize, keys: usize, unsigned: bool, count: u32): void {
  for (let i: u32 = 0; i < count; i++) {
    const key = get<i64>(keys, i) ^ (unsigned ? i64.MIN_VALUE : 0);
    // Both halves are exact as doubles, and so is their distance from the rounded whole.
    const high = f64(unsigned ? key >>> 32 : key >> 32) * 4294967296;
    const low = f64(u32(key));
    const id: u32 = ids ? get<u32>(ids, i) : 0;
    increase(cells + id * popcnt(parts) * 8 + 8, high - (high + low) + low);
  }
}

export function clearMoments(cells: usize, parts: u32, count: u32): void {
  const width = popcnt(parts);
  memory.fill(cells, 0, count * width * 8);
  if (parts & MIN) for (let i: u32 = 0; i < count; i++) set<f64>(cells + offsetOf(parts, MIN), i * width, Infinity);
  if (parts & MAX) for (let i: u32 = 0; i < count; i++) set<f64>(cells + offsetOf(parts, MAX), i * width, -Infinity);
}

function absorbSum(to: usize, from: usize): void {
  inline.always(addCompensated(to, load<f64>(from)));
  increase(to + 8, load<f64>(from, 8));
}

export function absorbMoments(cells: usize, parts: u32, source: usize, count: u32, map: usize): void {
  const stride = popcnt(parts) * 8;
  for (let i: u32 = 0; i < count; i++) {
    const id = target(map, i);
    if (id === NONE) continue;
    const to = cells + id * stride;
    const from = source + i * stride;
    if (parts & SUM_ERROR) absorbSum(to, from);
    else if (parts & SUM) increase(to, load<f64>(from));
    if (parts & COUNT) increase(to + offsetOf(parts, COUNT), load<f64>(from + offsetOf(parts, COUNT)));
    if (parts & MIN) lower(to + offsetOf(parts, MIN), load<f64>(from + offsetOf(parts, MIN)));
    if (parts & MAX) raise(to + offsetOf(parts, MAX), load<f64>(from + offsetOf(parts, MAX)));
    if (parts & SQUARES) absorbSum(to + offsetOf(parts, SQUARES), from + offsetOf(parts, SQUARES));
  }
}
