import {
  addCompensated,
  COUNT,
  increase,
  lower,
  MAX,
  MIN,
  offsetOf,
  raise,
  SQUARES,
  SQUARES_ERROR,
  SUM,
  SUM_ERROR,
} from "./cells";
import { allEqual } from "./counts";
import { addExtremesToOne, addSquaresToOne, addSumToOne } from "./one-cell";
import { get, NONE, set, streamRows, target } from "./shared";

/** What squaring `value` rounds away, by Dekker's split. */
function squareError(value: f64): f64 {
  const scaled = value * 134217729;
  const high = scaled - (scaled - value);
  const low = value - high;
  return high * high - value * value + 2 * high * low + low * low;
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

/** One bucket takes every value, so the running sums stay in registers. */
function addToOne(cell: usize, parts: u32, values: usize, count: u32): void {
  const paired = count & ~7;
  if (parts & SUM_ERROR) inline.always(addSumToOne(cell, true, values, paired));
  else if (parts & SUM) inline.always(addSumToOne(cell, false, values, paired));
  if (parts & SQUARES) addSquaresToOne(cell + offsetOf(parts, SQUARES), values, paired);
  if (parts & COUNT) increase(cell + offsetOf(parts, COUNT), paired);
  if (parts & (MIN | MAX) && paired > 0) addExtremesToOne(cell, parts, values, paired);
  for (let i = paired; i < count; i++) inline.always(addValue(cell, parts, get<f64>(values, i)));
}

export function addMoments(cells: usize, parts: u32, ids: usize, values: usize, count: u32): void {
  const SUMS = SUM | SUM_ERROR;
  const SPREAD = COUNT | MIN | MAX;
  const ALL = SUMS | SPREAD | SQUARES | SQUARES_ERROR;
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
  else if (parts === ALL) inline.always(addByBucket(cells, ALL, ids, values, count));
  else inline.always(addByBucket(cells, parts, ids, values, count));
}

function addExtreme<I>(cells: usize, parts: u32, stride: u32, ids: usize, values: usize, row: u32): void {
  const cell = cells + u32(load<I>(ids + row * sizeof<I>())) * stride;
  const value = load<f64>(values + row * 8);
  if (parts & MIN) inline.always(lower(cell, value));
  if (parts & MAX) inline.always(raise(cell + offsetOf(parts, MAX), value));
}

function addEachExtreme<I>(cells: usize, parts: u32, stride: u32, ids: usize, values: usize, count: u32): void {
  const part = streamRows(count, 8);
  for (let first: u32 = 0; first < part; first += 8) {
    for (let row = first; row < part * 4; row += part) {
      const id = ids + row * sizeof<I>();
      const at = values + row * 8;
      inline.always(addExtreme<I>(cells, parts, stride, id, at, 0));
      inline.always(addExtreme<I>(cells, parts, stride, id, at, 1));
      inline.always(addExtreme<I>(cells, parts, stride, id, at, 2));
      inline.always(addExtreme<I>(cells, parts, stride, id, at, 3));
      inline.always(addExtreme<I>(cells, parts, stride, id, at, 4));
      inline.always(addExtreme<I>(cells, parts, stride, id, at, 5));
      inline.always(addExtreme<I>(cells, parts, stride, id, at, 6));
      inline.always(addExtreme<I>(cells, parts, stride, id, at, 7));
    }
  }
  for (let row = part * 4; row < count; row++) addExtreme<I>(cells, parts, stride, ids, values, row);
}

function addExtremesBy<I>(cells: usize, parts: u32, ids: usize, values: usize, count: u32): void {
  const first = cells + offsetOf(parts, MIN);
  const stride = popcnt(parts) * 8;
  if (parts === MAX) inline.always(addEachExtreme<I>(first, MAX, 8, ids, values, count));
  else if (parts === MIN) inline.always(addEachExtreme<I>(first, MIN, 8, ids, values, count));
  else inline.always(addEachExtreme<I>(first, parts & (MIN | MAX), stride, ids, values, count));
}

/** As `addMoments`, for the minimum and the maximum alone. */
export function addExtremes(cells: usize, parts: u32, ids: usize, idWidth: i32, values: usize, count: u32): void {
  if (idWidth === 2) addExtremesBy<u16>(cells, parts, ids, values, count);
  else addExtremesBy<u32>(cells, parts, ids, values, count);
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

function absorbEach(cells: usize, parts: u32, source: usize, picks: usize, count: u32, map: usize): void {
  const stride = popcnt(parts) * 8;
  for (let i: u32 = 0; i < count; i++) {
    const id = target(map, i);
    if (id === NONE) continue;
    const to = cells + id * stride;
    const from = source + target(picks, i) * stride;
    if (parts & SUM_ERROR) inline.always(absorbSum(to, from));
    else if (parts & SUM) increase(to, load<f64>(from));
    if (parts & COUNT) increase(to + offsetOf(parts, COUNT), load<f64>(from + offsetOf(parts, COUNT)));
    if (parts & MIN) lower(to + offsetOf(parts, MIN), load<f64>(from + offsetOf(parts, MIN)));
    if (parts & MAX) raise(to + offsetOf(parts, MAX), load<f64>(from + offsetOf(parts, MAX)));
    if (parts & SQUARES) absorbSum(to + offsetOf(parts, SQUARES), from + offsetOf(parts, SQUARES));
  }
}

/** Adds the cells of `source` that `picks` lists, or else its first `count`, to those that `map` sends them to. */
export function absorbMoments(cells: usize, parts: u32, source: usize, picks: usize, count: u32, map: usize): void {
  if (parts === SUM && picks === 0 && map === 0) {
    const paired = (count & ~1) * 8;
    for (let at: u32 = 0; at < paired; at += 16)
      v128.store(cells + at, f64x2.add(v128.load(cells + at), v128.load(source + at)));
    if (count & 1) increase(cells + paired, load<f64>(source + paired));
  } else if (parts === SUM) inline.always(absorbEach(cells, SUM, source, picks, count, map));
  else if (parts === (SUM | SUM_ERROR)) inline.always(absorbEach(cells, SUM | SUM_ERROR, source, picks, count, map));
  else inline.always(absorbEach(cells, parts, source, picks, count, map));
}

/** One part of each listed cell. A sum comes with its error, unless it has overflowed. */
export function readPart(cells: usize, parts: u32, part: u32, ids: usize, count: u32, out: usize): void {
  const stride = popcnt(parts) * 8;
  const first = cells + offsetOf(parts, part);
  for (let i: u32 = 0; i < count; i++) set<f64>(out, i, load<f64>(first + get<u32>(ids, i) * stride));
  for (let i: u32 = 0; part === SUM && (parts & SUM_ERROR) !== 0 && i < count; i++) {
    const error = load<f64>(first + get<u32>(ids, i) * stride, 8);
    if (abs(error) < Infinity) increase(out + i * 8, error);
  }
}

export function divideDoubles(values: usize, divisors: usize, count: u32): void {
  for (let i: u32 = 0; i < count * 8; i += 16)
    v128.store(values + i, f64x2.div(v128.load(values + i), v128.load(divisors + i)));
}
