// Two neighbouring rows share one cell, which is picked by both of their ids. See src/collect/metrics/twin-sums.ts.
import { coarseRounder, fineRounder } from "./rounders";
import { get, loadFour, streamRows } from "./shared";

/** Each of four twins in turn has a table of its own, so that none waits for the one before. */
const TABLES: u32 = 4;

function cellBytesOf<V>(): u32 {
  return isFloat<V>() ? 32 : 16;
}

/** 16-bit ids take turns among eight copies of the cells, and any past those counts as `last`. */
function eightDigits<I>(ids: usize, copies: v128, last: v128): v128 {
  return sizeof<I>() === 1 ? v128.load8x8_u(ids) : i16x8.min_u(i16x8.sub(v128.load(ids), copies), last);
}

function addWords(at: usize, two: v128): void {
  v128.store(at, i64x2.add(v128.load(at), two));
}

function addDoubles(cell: usize, two: v128, coarse: v128, both: v128): void {
  const high = f64x2.add(two, coarse);
  inline.always(addWords(cell, high));
  v128.store(cell, i64x2.add(v128.load(cell, 16), f64x2.add(two, f64x2.sub(both, high))), 16);
}

function addFour<V>(cells: usize, values: usize, first: v128, both: v128): void {
  if (isFloat<V>()) {
    inline.always(addDoubles(load<u32>(cells), v128.load(values), first, both));
    inline.always(addDoubles(load<u32>(cells, 4), v128.load(values, 16), first, both));
  } else {
    const four = inline.always(loadFour<V>(values));
    inline.always(addWords(load<u32>(cells), v128.shuffle<u32>(four, first, 0, 4, 1, 5)));
    inline.always(addWords(load<u32>(cells, 4), v128.shuffle<u32>(four, first, 2, 6, 3, 7)));
  }
}

function addEight<V>(cells: usize, values: usize, first: v128, both: v128): void {
  inline.always(addFour<V>(cells, values, first, both));
  inline.always(addFour<V>(cells + 8, values + 4 * sizeof<V>(), first, both));
}

/** For doubles, `first` is the coarse rounder. For integers, it is the upper half of a word that counts 1. */
function addAll<I, V>(tables: usize, size: u32, ids: usize, values: usize, count: u32, first: v128, both: v128): void {
  const rowBytes = (size + 1) * cellBytesOf<V>();
  const tableBytes = (size + 1) * rowBytes;
  const last = i16x8.splat(u16(size));
  const copies = i16x8.mul(i16x8(0, 1, 2, 3, 4, 5, 6, 7), last);
  const strides = i32x4.splat((rowBytes << 16) | cellBytesOf<V>());
  const starts = i32x4.add(i32x4.splat(u32(tables)), i32x4.mul(i32x4(0, 1, 2, 3), i32x4.splat(tableBytes)));
  const cells = tables - 64;
  const part = streamRows(count, 8);
  const idStep = part * sizeof<I>();
  const step = part * sizeof<V>();
  for (let id = ids, at = values, end = values + step; at < end; at += 8 * sizeof<V>()) {
    const a = inline.always(eightDigits<I>(id, copies, last));
    const b = inline.always(eightDigits<I>(id + idStep, copies, last));
    const c = inline.always(eightDigits<I>(id + idStep * 2, copies, last));
    const d = inline.always(eightDigits<I>(id + idStep * 3, copies, last));
    v128.store(cells, i32x4.add(i32x4.dot_i16x8_s(a, strides), starts));
    v128.store(cells, i32x4.add(i32x4.dot_i16x8_s(b, strides), starts), 16);
    v128.store(cells, i32x4.add(i32x4.dot_i16x8_s(c, strides), starts), 32);
    v128.store(cells, i32x4.add(i32x4.dot_i16x8_s(d, strides), starts), 48);
    inline.always(addEight<V>(cells, at, first, both));
    inline.always(addEight<V>(cells + 16, at + step, first, both));
    inline.always(addEight<V>(cells + 32, at + step * 2, first, both));
    inline.always(addEight<V>(cells + 48, at + step * 3, first, both));
    id += 8 * sizeof<I>();
  }
  // Each of the last rows is its own twin, whose other half goes to the digit that is not read.
  for (let row = part * 4; row < count; row++) {
    const digit = min<u32>(size, u32(get<I>(ids, row)) - (sizeof<I>() === 1 ? 0 : (row & 7) * size));
    const place = row & 1 ? digit * rowBytes + size * cellBytesOf<V>() : size * rowBytes + digit * cellBytesOf<V>();
    const cell = tables + ((row >> 1) & 3) * tableBytes + place;
    if (isFloat<V>()) addDoubles(cell, v128.load64_splat(values + row * 8), first, both);
    else addWords(cell, v128.shuffle<u32>(i32x4.splat(u32(get<V>(values, row))), first, 0, 4, 1, 5));
  }
}

/** As `addFixed`, for ids of 1 or 2 bytes. It uses the 64 bytes before the tables. */
export function addFixedTwins(
  tables: usize,
  size: u32,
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
  if (idWidth === 1) addAll<u8, f64>(tables, size, ids, values, count, coarse, both);
  else addAll<u16, f64>(tables, size, ids, values, count, coarse, both);
}

function addStored<I>(tables: usize, size: u32, ids: usize, values: usize, width: i32, count: u32, ones: v128): void {
  if (width === 1) addAll<I, u8>(tables, size, ids, values, count, ones, ones);
  else if (width === 2) addAll<I, u16>(tables, size, ids, values, count, ones, ones);
  else addAll<I, u32>(tables, size, ids, values, count, ones, ones);
}

/** As `addFixedTwins`, for `addIntegers`. */
export function addIntegerTwins(
  tables: usize,
  size: u32,
  ids: usize,
  idWidth: i32,
  values: usize,
  width: i32,
  count: u32,
  countBit: u32,
): void {
  const ones = i32x4.splat(1 << (countBit - 32));
  if (idWidth === 1) addStored<u8>(tables, size, ids, values, width, count, ones);
  else addStored<u16>(tables, size, ids, values, width, count, ones);
}

/** Adds `count` words that lie `step` bytes apart to the word at `sum`. */
function gatherWords(sum: usize, first: usize, step: u32, count: u32): void {
  let total = load<u64>(sum);
  for (let at = first, end = first + count * step; at < end; at += step) total += load<u64>(at);
  store<u64>(sum, total);
}

/** Moves the tables' words to `sums`, as if each row had been added there under its own id. */
export function foldTwins(tables: usize, size: u32, words: u32, sums: usize): void {
  const cellBytes = words * 16;
  const rowBytes = (size + 1) * cellBytes;
  for (let table: u32 = 0; table < TABLES; table++) {
    for (let digit: u32 = 0; digit < size; digit++) {
      for (let word: u32 = 0; word < words; word++) {
        const start = tables + table * (size + 1) * rowBytes + word * 16;
        const sum = sums + ((table * 2 * size + digit) * words + word) * 8;
        inline.always(gatherWords(sum, start + digit * cellBytes, rowBytes, size + 1));
        inline.always(gatherWords(sum + size * words * 8, start + digit * rowBytes + 8, cellBytes, size + 1));
      }
    }
  }
  memory.fill(tables, 0, TABLES * (size + 1) * rowBytes);
}
