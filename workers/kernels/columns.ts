// Readers take the values at `positions`, or the `count` values from `first` on when there are no positions.
import { FLOAT32, FLOAT64, get, loadFour, set, sortable } from "./shared";

function ords<T>(values: usize, positions: usize, first: u32, count: u32, add: u32, out: usize): void {
  if (positions) {
    let i: u32 = 0;
    for (; i + 4 <= count; i += 4) {
      const from = positions + i * 4;
      const to = out + i * 4;
      store<u32>(to, u32(get<T>(values, load<u32>(from))) + add);
      store<u32>(to, u32(get<T>(values, load<u32>(from, 4))) + add, 4);
      store<u32>(to, u32(get<T>(values, load<u32>(from, 8))) + add, 8);
      store<u32>(to, u32(get<T>(values, load<u32>(from, 12))) + add, 12);
    }
    for (; i < count; i++) set<u32>(out, i, u32(get<T>(values, get<u32>(positions, i))) + add);
    return;
  }
  const adds = i32x4.splat(add);
  let at = values + first * sizeof<T>();
  for (let to = out, end = out + count * 4; to < end; to += 64) {
    v128.store(to, i32x4.add(loadFour<T>(at), adds));
    v128.store(to, i32x4.add(loadFour<T>(at + sizeof<T>() * 4), adds), 16);
    v128.store(to, i32x4.add(loadFour<T>(at + sizeof<T>() * 8), adds), 32);
    v128.store(to, i32x4.add(loadFour<T>(at + sizeof<T>() * 12), adds), 48);
    at += sizeof<T>() * 16;
  }
}

/** Reads unsigned values as 32-bit ordinals, plus `add`. */
export function readOrds(
  values: usize,
  width: i32,
  positions: usize,
  first: u32,
  count: u32,
  add: u32,
  out: usize,
): void {
  if (width === 1) ords<u8>(values, positions, first, count, add, out);
  else if (width === 2) ords<u16>(values, positions, first, count, add, out);
  else ords<u32>(values, positions, first, count, add, out);
}

function keys<T>(values: usize, positions: usize, first: u32, count: u32, base: i64, out: usize): void {
  if (positions)
    for (let i: u32 = 0; i < count; i++) set<i64>(out, i, i64(get<T>(values, get<u32>(positions, i))) + base);
  else for (let i: u32 = 0; i < count; i++) set<i64>(out, i, i64(get<T>(values, first + i)) + base);
}

/** Reads integers as 64-bit keys, plus `base`. */
export function readKeys(
  values: usize,
  width: i32,
  positions: usize,
  first: u32,
  count: u32,
  base: i64,
  out: usize,
): void {
  if (width === 1) keys<u8>(values, positions, first, count, base, out);
  else if (width === 2) keys<u16>(values, positions, first, count, base, out);
  else if (width === 4) keys<u32>(values, positions, first, count, base, out);
  else keys<i64>(values, positions, first, count, base, out);
}

function widen<T>(value: T, base: f64): f64 {
  return isFloat<T>() ? f64(value) : f64(value) + base;
}

function doubles<T>(values: usize, positions: usize, first: u32, count: u32, base: f64, out: usize): void {
  if (positions) {
    // Positions mostly ascend. From eight stretches of them in turn, many cache misses are under way at once.
    const part = count >> 3;
    for (let i: u32 = 0; i < part; i++) {
      for (let row = i; row < part * 2; row += part) {
        set<f64>(out, row, widen<T>(get<T>(values, get<u32>(positions, row)), base));
        set<f64>(out, row + part * 2, widen<T>(get<T>(values, get<u32>(positions, row + part * 2)), base));
        set<f64>(out, row + part * 4, widen<T>(get<T>(values, get<u32>(positions, row + part * 4)), base));
        set<f64>(out, row + part * 6, widen<T>(get<T>(values, get<u32>(positions, row + part * 6)), base));
      }
    }
    for (let i = part * 8; i < count; i++) set<f64>(out, i, widen<T>(get<T>(values, get<u32>(positions, i)), base));
  } else if (isFloat<T>()) {
    for (let i: u32 = 0; i < count; i++) set<f64>(out, i, f64(get<T>(values, first + i)));
  } else {
    // An integer under the exponent of 2^52 is that integer plus 2^52: cheaper than a conversion.
    const exponent = i32x4.splat(0x43300000);
    const offset = f64x2.splat(4503599627370496);
    const bases = f64x2.splat(base);
    for (let i: u32 = 0; i < count; i += 4) {
      const four = loadFour<T>(values + (first + i) * sizeof<T>());
      v128.store(out + i * 8, f64x2.add(f64x2.sub(v128.shuffle<u32>(four, exponent, 0, 4, 1, 5), offset), bases));
      v128.store(out + i * 8, f64x2.add(f64x2.sub(v128.shuffle<u32>(four, exponent, 2, 6, 3, 7), offset), bases), 16);
    }
  }
}

/** Reads floats, or integers of up to 4 bytes plus `base`, as doubles. */
export function readDoubles(
  values: usize,
  encoding: i32,
  positions: usize,
  first: u32,
  count: u32,
  base: f64,
  out: usize,
): void {
  if (encoding === FLOAT64) doubles<f64>(values, positions, first, count, base, out);
  else if (encoding === FLOAT32) doubles<f32>(values, positions, first, count, base, out);
  else if (encoding === 1) doubles<u8>(values, positions, first, count, base, out);
  else if (encoding === 2) doubles<u16>(values, positions, first, count, base, out);
  else doubles<u32>(values, positions, first, count, base, out);
}

/** Copies the value at a word's lowest bit, or one past the word if it has none, and clears that bit. */
function pickLowest<T>(word: u64, values: usize, base: f64, out: usize): u64 {
  const value = load<T>(values + u32(ctz(word)) * sizeof<T>());
  store<f64>(out, sizeof<T>() === 8 && !isFloat<T>() ? f64(i64(value) + i64(base)) : widen<T>(value, base));
  return word & (word - 1);
}

function pick<T>(values: usize, mask: usize, count: u32, base: f64, usual: u32, out: usize): void {
  const words = (count + 63) >> 6;
  const part = (words + 7) >> 3;
  let next = out;
  for (let first: u32 = 0; first < part; first++) {
    for (let index = first; index < words; index += part) {
      const from = values + index * 64 * sizeof<T>();
      let word = get<u64>(mask, index);
      if (index === words - 1) word &= u64.MAX_VALUE >> u64(-count & 63);
      let at = next;
      next += u32(popcnt(word)) * 8;
      for (const end = max(at + usual * 8, next); at < end; at += 32) {
        word = inline.always(pickLowest<T>(word, from, base, at));
        word = inline.always(pickLowest<T>(word, from, base, at + 8));
        word = inline.always(pickLowest<T>(word, from, base, at + 16));
        word = inline.always(pickLowest<T>(word, from, base, at + 24));
      }
    }
  }
}

/**
 * Reads as doubles, in no order, those of `count` values that have a bit. It copies `usual` of each 64 whether they
 * have one or not, which makes its branches predictable. `out` needs room for that many more.
 */
export function pickDoubles(
  values: usize,
  encoding: i32,
  mask: usize,
  count: u32,
  base: f64,
  usual: u32,
  out: usize,
): void {
  if (encoding === FLOAT64) pick<f64>(values, mask, count, base, usual, out);
  else if (encoding === FLOAT32) pick<f32>(values, mask, count, base, usual, out);
  else if (encoding === 1) pick<u8>(values, mask, count, base, usual, out);
  else if (encoding === 2) pick<u16>(values, mask, count, base, usual, out);
  else if (encoding === 4) pick<u32>(values, mask, count, base, usual, out);
  else pick<i64>(values, mask, count, base, usual, out);
}

/** Unsigned longs are stored less 2^63, so that they order as signed ones. */
export function keysToDoubles(from: usize, count: u32, unsigned: bool, out: usize): void {
  if (unsigned) for (let i: u32 = 0; i < count; i++) set<f64>(out, i, f64(get<u64>(from, i) ^ (u64(1) << 63)));
  else for (let i: u32 = 0; i < count; i++) set<f64>(out, i, f64(get<i64>(from, i)));
}

export function doublesToKeys(from: usize, count: u32, out: usize): void {
  for (let i: u32 = 0; i < count; i++) set<i64>(out, i, sortable(get<f64>(from, i)));
}

export function keysToOrds(from: usize, count: u32, lowest: i64, out: usize): void {
  for (let i: u32 = 0; i < count; i++) set<u32>(out, i, u32(get<i64>(from, i) - lowest));
}

export function nanosToMillis(values: usize, count: u32): void {
  for (let i: u32 = 0; i < count; i++) set<u64>(values, i, get<u64>(values, i) / 1_000_000);
}

export function multiplyDoubles(left: usize, right: usize, count: u32, out: usize): void {
  for (let i: u32 = 0; i < count * 8; i += 16)
    v128.store(out + i, f64x2.mul(v128.load(left + i), v128.load(right + i)));
}

/** out[indexes[i]] = values[i] */
export function scatter64(values: usize, indexes: usize, count: u32, out: usize): void {
  for (let i: u32 = 0; i < count; i++) set<u64>(out, get<u32>(indexes, i), get<u64>(values, i));
}
