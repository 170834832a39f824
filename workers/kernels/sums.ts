// Sums in 64-bit integers, with each bucket's count in the upper bits. See src/collect/metrics/fixed-point.ts.
import { addCompensated, COUNT, increase, offsetOf, SUM, SUM_ERROR } from "./cells";
import { get, set, streamRows } from "./shared";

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

/** Adding this to a double rounds it to a multiple of `unit`, and leaves the number of units in its low bits. */
function rounder(unit: f64): f64 {
  return unit * 6755399441055744;
}

function addPair<I>(sums: usize, ids: usize, row: u32, pair: v128): void {
  const at = sums + u32(load<I>(ids + row * sizeof<I>())) * 16;
  v128.store(at, i64x2.add(v128.load(at), pair));
}

function addTwo<I>(sums: usize, ids: usize, row: u32, two: v128, coarse: v128, fine: v128, offset: v128): void {
  const high = f64x2.add(two, coarse);
  const low = i64x2.add(f64x2.add(f64x2.sub(two, f64x2.sub(high, coarse)), fine), offset);
  inline.always(addPair<I>(sums, ids, row, v128.shuffle<u64>(high, low, 0, 2)));
  inline.always(addPair<I>(sums, ids, row + 1, v128.shuffle<u64>(high, low, 1, 3)));
}

function addEight<I>(sums: usize, ids: usize, values: usize, coarse: v128, fine: v128, offset: v128): void {
  inline.always(addTwo<I>(sums, ids, 0, v128.load(values), coarse, fine, offset));
  inline.always(addTwo<I>(sums, ids, 2, v128.load(values, 16), coarse, fine, offset));
  inline.always(addTwo<I>(sums, ids, 4, v128.load(values, 32), coarse, fine, offset));
  inline.always(addTwo<I>(sums, ids, 6, v128.load(values, 48), coarse, fine, offset));
}

function addAllDoubles<I>(
  sums: usize,
  ids: usize,
  values: usize,
  count: u32,
  coarse: v128,
  fine: v128,
  offset: v128,
): void {
  const part = streamRows(count, 8);
  const idStep = part * sizeof<I>();
  const step = part * 8;
  for (let id = ids, at = values, end = values + step; at < end; at += 64) {
    inline.always(addEight<I>(sums, id, at, coarse, fine, offset));
    inline.always(addEight<I>(sums, id + idStep, at + step, coarse, fine, offset));
    inline.always(addEight<I>(sums, id + idStep * 2, at + step * 2, coarse, fine, offset));
    inline.always(addEight<I>(sums, id + idStep * 3, at + step * 3, coarse, fine, offset));
    id += 8 * sizeof<I>();
  }
  for (let row = part * 4; row < count; row++) {
    const two = v128.load64_splat(values + row * 8);
    const high = f64x2.add(two, coarse);
    const low = i64x2.add(f64x2.add(f64x2.sub(two, f64x2.sub(high, coarse)), fine), offset);
    addPair<I>(sums, ids, row, v128.shuffle<u64>(high, low, 0, 2));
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
  const coarse = f64x2.splat(rounder(unit * f64(u64(1) << lowBits)));
  const fine = f64x2.splat(rounder(unit));
  // The rest is made positive, so that it borrows nothing from the count.
  const offset = i64x2.splat((i64(1) << countBit) + (i64(1) << lowBits) / 2 - reinterpret<i64>(rounder(unit)));
  if (idWidth === 2) addAllDoubles<u16>(sums, ids, values, count, coarse, fine, offset);
  else addAllDoubles<u32>(sums, ids, values, count, coarse, fine, offset);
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

/** Whether so few of a sample of words are used that a branch past the others is predictable. */
function isSparse(sums: usize, count: u32): bool {
  let used: u32 = 0;
  for (let i: u32 = 0; i < 64; i++) used += u32(get<u64>(sums, u32((u64(i * 0x9e3779b1) * u64(count)) >> 32)) !== 0);
  return used < 12;
}

function drainEach(sums: usize, count: u32, countBit: u32, base: i64, cells: usize, parts: u32, counts: usize): void {
  const stride = popcnt(parts) * 8;
  const skipsEmpty = isSparse(sums, count);
  for (let id: u32 = 0; id < count; id++) {
    const word = get<u64>(sums, id);
    if (skipsEmpty && word === 0) continue;
    const amount = i64(word >> countBit);
    const sum = i64(word) - (amount << countBit) + amount * base;
    set<u64>(sums, id, 0);
    if (parts & SUM_ERROR) inline.always(addUnits(cells + id * stride, sum, 1));
    else increase(cells + id * stride, f64(sum));
    inline.always(addCount(cells + id * stride, parts, counts, id, amount));
  }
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
  for (let id: u32 = 0; id < count; id++) {
    const low = load<u64>(sums + id * 16, 8);
    if (low === 0) continue;
    const cell = cells + id * stride;
    const amount = i64(low >> countBit);
    const high = load<i64>(sums + id * 16) - amount * reinterpret<i64>(rounder(highUnit));
    inline.always(addUnits(cell, high, highUnit));
    inline.always(
      addCompensated(cell, f64(i64(low) - (amount << countBit) - amount * ((i64(1) << lowBits) / 2)) * unit),
    );
    inline.always(addCount(cell, parts, counts, id, amount));
    v128.store(sums + id * 16, i64x2.splat(0));
  }
}
