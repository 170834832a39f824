// Sums in 64-bit integers, with each bucket's count in the upper bits. See src/collect/metrics/fixed-point.ts.
import { addCompensated, COUNT, increase, offsetOf, SUM, SUM_ERROR } from "./cells";
import { coarseRounder, fineRounder } from "./rounders";
import { get, loadFour, set, streamRows } from "./shared";

function addStored<I, V>(sums: usize, ids: usize, values: usize, row: u32, one: u64): void {
  const at = sums + u32(load<I>(ids + row * sizeof<I>())) * 8;
  store<u64>(at, load<u64>(at) + (u64(load<V>(values + row * sizeof<V>())) + one));
}

function addEightStored<I, V>(sums: usize, ids: usize, values: usize, one: u64): void {
  inline.always(addStored<I, V>(sums, ids, values, 0, one));
  inline.always(addStored<I, V>(sums, ids, values, 1, one));
  inline.always(addStored<I, V>(sums, ids, values, 2, one));
  inline.always(addStored<I, V>(sums, ids, values, 3, one));
  inline.always(addStored<I, V>(sums, ids, values, 4, one));
  inline.always(addStored<I, V>(sums, ids, values, 5, one));
  inline.always(addStored<I, V>(sums, ids, values, 6, one));
  inline.always(addStored<I, V>(sums, ids, values, 7, one));
}

function addAllStored<I, V>(sums: usize, ids: usize, values: usize, count: u32, one: u64): void {
  const part = streamRows(count, 8);
  for (let first: u32 = 0; first < part; first += 8) {
    for (let row = first; row < part * 4; row += part)
      inline.always(addEightStored<I, V>(sums, ids + row * sizeof<I>(), values + row * sizeof<V>(), one));
  }
  for (let row = part * 4; row < count; row++) addStored<I, V>(sums, ids, values, row, one);
}

function addStoredBy<I>(sums: usize, ids: usize, values: usize, width: i32, count: u32, one: u64): void {
  if (width === 1) addAllStored<I, u8>(sums, ids, values, count, one);
  else if (width === 2) addAllStored<I, u16>(sums, ids, values, count, one);
  else addAllStored<I, u32>(sums, ids, values, count, one);
}

/** Adds integers as they are stored to one word for each id. */
export function addIntegers(
  sums: usize,
  ids: usize,
  idWidth: i32,
  values: usize,
  width: i32,
  count: u32,
  countBit: u32,
): void {
  if (idWidth === 2) addStoredBy<u16>(sums, ids, values, width, count, u64(1) << countBit);
  else addStoredBy<u32>(sums, ids, values, width, count, u64(1) << countBit);
}

function widePairs<V>(at: usize): v128 {
  const four = inline.always(loadFour<V>(at));
  return i64x2.add(i64x2.extend_low_i32x4_u(four), i64x2.extend_high_i32x4_u(four));
}

function sumStored<V>(values: usize, count: u32): u64 {
  const part = streamRows(count, 4);
  const step = part * sizeof<V>();
  let sums = i64x2.splat(0);
  for (let at = values, end = values + step; at < end; at += 4 * sizeof<V>()) {
    const front = i64x2.add(inline.always(widePairs<V>(at)), inline.always(widePairs<V>(at + step)));
    const back = i64x2.add(inline.always(widePairs<V>(at + step * 2)), inline.always(widePairs<V>(at + step * 3)));
    sums = i64x2.add(sums, i64x2.add(front, back));
  }
  let sum = u64(i64x2.extract_lane(sums, 0) + i64x2.extract_lane(sums, 1));
  for (let row = part * 4; row < count; row++) sum += u64(get<V>(values, row));
  return sum;
}

function addPair<I>(sums: usize, ids: usize, row: u32, pair: v128): void {
  const at = sums + u32(load<I>(ids + row * sizeof<I>())) * 16;
  v128.store(at, i64x2.add(v128.load(at), pair));
}

function addTwo<I>(sums: usize, ids: usize, row: u32, two: v128, coarse: v128, both: v128): void {
  const high = f64x2.add(two, coarse);
  const low = f64x2.add(two, f64x2.sub(both, high));
  inline.always(addPair<I>(sums, ids, row, v128.shuffle<u64>(high, low, 0, 2)));
  inline.always(addPair<I>(sums, ids, row + 1, v128.shuffle<u64>(high, low, 1, 3)));
}

function addEight<I>(sums: usize, ids: usize, values: usize, coarse: v128, both: v128): void {
  inline.always(addTwo<I>(sums, ids, 0, v128.load(values), coarse, both));
  inline.always(addTwo<I>(sums, ids, 2, v128.load(values, 16), coarse, both));
  inline.always(addTwo<I>(sums, ids, 4, v128.load(values, 32), coarse, both));
  inline.always(addTwo<I>(sums, ids, 6, v128.load(values, 48), coarse, both));
}

function addAllDoubles<I>(sums: usize, ids: usize, values: usize, count: u32, coarse: v128, both: v128): void {
  const part = streamRows(count, 8);
  const idStep = part * sizeof<I>();
  const step = part * 8;
  for (let id = ids, at = values, end = values + step; at < end; at += 64) {
    inline.always(addEight<I>(sums, id, at, coarse, both));
    inline.always(addEight<I>(sums, id + idStep, at + step, coarse, both));
    inline.always(addEight<I>(sums, id + idStep * 2, at + step * 2, coarse, both));
    inline.always(addEight<I>(sums, id + idStep * 3, at + step * 3, coarse, both));
    id += 8 * sizeof<I>();
  }
  for (let row = part * 4; row < count; row++) {
    const two = v128.load64_splat(values + row * 8);
    const high = f64x2.add(two, coarse);
    addPair<I>(sums, ids, row, v128.shuffle<u64>(high, f64x2.add(two, f64x2.sub(both, high)), 0, 2));
  }
}

/** Adds doubles to two words for each id: whole multiples of `unit << lowBits`, and the rest in multiples of `unit`. */
export function addFixed(
  sums: usize,
  ids: usize,
  idWidth: i32,
  values: usize,
  count: u32,
  unit: f64,
  lowBits: u32,
  countBit: u32,
): void {
  const coarse = f64x2.splat(coarseRounder(unit, lowBits));
  const both = f64x2.add(coarse, f64x2.splat(fineRounder(unit, countBit)));
  if (idWidth === 2) addAllDoubles<u16>(sums, ids, values, count, coarse, both);
  else addAllDoubles<u32>(sums, ids, values, count, coarse, both);
}

function addCount(cell: usize, parts: u32, counts: usize, id: u32, amount: i64): void {
  if (parts & COUNT) increase(cell + offsetOf(parts, COUNT), f64(amount));
  if (counts) set<u32>(counts, id, get<u32>(counts, id) + u32(amount));
}

/** Adds a 64-bit number of units, in two halves that are exact as doubles. */
function addUnits(cell: usize, units: i64, unit: f64): void {
  inline.always(addCompensated(cell, f64(units & ~0xffffffff) * unit));
  inline.always(addCompensated(cell, f64(units & 0xffffffff) * unit));
}

/** Whether so few of a sample of words are used that it pays to look for them. */
function isSparse(sums: usize, count: u32): bool {
  let used: u32 = 0;
  for (let i: u32 = 0; i < 64; i++) used += u32(get<u64>(sums, u32((u64(i * 0x9e3779b1) * u64(count)) >> 32)) !== 0);
  return used < 12;
}

function drainOne(sums: usize, id: u32, countBit: u32, base: i64, cells: usize, parts: u32, counts: usize): void {
  const word = get<u64>(sums, id);
  const cell = cells + id * popcnt(parts) * 8;
  const amount = i64(word >> countBit);
  const sum = i64(word) - (amount << countBit) + amount * base;
  set<u64>(sums, id, 0);
  if (parts & SUM_ERROR) inline.always(addUnits(cell, sum, 1));
  else increase(cell, f64(sum));
  inline.always(addCount(cell, parts, counts, id, amount));
}

function upperHalves(at: usize): v128 {
  return v128.shuffle<u32>(v128.load(at), v128.load(at, 16), 1, 3, 5, 7);
}

/** A bit for each of sixteen words that has a count. Narrowing keeps what is not 0. */
function sixteenUsed(at: usize): u32 {
  const front = i16x8.narrow_i32x4_s(upperHalves(at), upperHalves(at + 32));
  const back = i16x8.narrow_i32x4_s(upperHalves(at + 64), upperHalves(at + 96));
  return i8x16.bitmask(i8x16.eq(i8x16.narrow_i16x8_s(front, back), i8x16.splat(0))) ^ 0xffff;
}

function drainEach(sums: usize, count: u32, countBit: u32, base: i64, cells: usize, parts: u32, counts: usize): void {
  const sparse = isSparse(sums, count) ? count & ~31 : 0;
  for (let first: u32 = 0; first < sparse; first += 32) {
    const at = sums + first * 8;
    let used = inline.always(sixteenUsed(at)) | (inline.always(sixteenUsed(at + 128)) << 16);
    for (; used !== 0; used &= used - 1)
      inline.always(drainOne(sums, first + ctz(used), countBit, base, cells, parts, counts));
  }
  for (let id = sparse; id < count; id++) inline.always(drainOne(sums, id, countBit, base, cells, parts, counts));
}

/** Moves what `addIntegers` gathered to cells of moments, and its counts also to `counts`, if there are any. */
export function drainIntegers(
  sums: usize,
  count: u32,
  countBit: u32,
  base: i64,
  cells: usize,
  parts: u32,
  counts: usize,
): void {
  if (parts === SUM) inline.always(drainEach(sums, count, countBit, base, cells, SUM, counts));
  else inline.always(drainEach(sums, count, countBit, base, cells, parts, counts));
}

/** Adds `base` plus each stored integer to one cell of sums and counts. The total has to fit 63 bits. */
export function addStoredToOne(cell: usize, parts: u32, values: usize, width: i32, count: u32, base: i64): void {
  let sum = base * i64(count);
  if (width === 1) sum += sumStored<u8>(values, count);
  else if (width === 2) sum += sumStored<u16>(values, count);
  else sum += sumStored<u32>(values, count);
  if (parts & SUM_ERROR) addUnits(cell, sum, 1);
  else increase(cell, f64(sum));
  addCount(cell, parts, 0, 0, i64(count));
}

/** What an odd number has to be multiplied by to give 1, modulo 2^48. Each of Newton's steps doubles the right bits. */
function inverseOf(odd: u64): u64 {
  let inverse = odd;
  for (let step = 0; step < 4; step++) inverse *= 2 - odd * inverse;
  return inverse;
}

/** As `drainIntegers`, for `addFixed`. */
export function drainFixed(
  sums: usize,
  count: u32,
  unit: f64,
  lowBits: u32,
  countBit: u32,
  cells: usize,
  parts: u32,
  counts: usize,
): void {
  const stride = popcnt(parts) * 8;
  const highUnit = unit * f64(u64(1) << lowBits);
  const coarse = reinterpret<i64>(coarseRounder(unit, lowBits));
  const fine = reinterpret<i64>(fineRounder(unit, countBit));
  const inverse = inverseOf(fine >>> countBit);
  for (let id: u32 = 0; id < count; id++) {
    const low = load<i64>(sums + id * 16, 8);
    if (low === 0) continue;
    const cell = cells + id * stride;
    // The rests may be negative, so the multiple of the rounder is the nearest one.
    const rounders = (low + (i64(1) << (countBit - 1))) & (i64(-1) << countBit);
    const amount = (rounders * i64(inverse)) >>> countBit;
    inline.always(addUnits(cell, load<i64>(sums + id * 16) - amount * coarse, highUnit));
    inline.always(addCompensated(cell, f64(low - rounders) * unit));
    inline.always(addCount(cell, parts, counts, id, amount));
    v128.store(sums + id * 16, i64x2.splat(0));
  }
}
