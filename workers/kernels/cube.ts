// A cube's cell ids are 16 bits wide, so that eight are packed at once. See src/collect/cube/cube.ts.
import { get, set } from "./shared";

function loadEight<T>(at: usize): v128 {
  if (sizeof<T>() === 1) return v128.load8x8_u(at);
  if (sizeof<T>() === 2) return v128.load(at);
  return i16x8.narrow_i32x4_u(v128.load(at), v128.load(at, 16));
}

function packEight<T>(ids: usize, values: usize, out: usize, offset: u32, strides: v128): void {
  const digits = loadEight<T>(values + offset * sizeof<T>());
  v128.store(out + offset * 2, i16x8.add(v128.load(ids + offset * 2), i16x8.mul(digits, strides)));
}

function packValues<T>(ids: usize, values: usize, count: u32, stride: u32, out: usize): void {
  const strides = i16x8.splat(u16(stride));
  let at = values;
  for (let to = out, end = out + count * 2; to < end; to += 64) {
    const from = select<usize>(ids, to, ids !== 0);
    inline.always(packEight<T>(from, at, to, 0, strides));
    inline.always(packEight<T>(from, at, to, 8, strides));
    inline.always(packEight<T>(from, at, to, 16, strides));
    inline.always(packEight<T>(from, at, to, 24, strides));
    at += 32 * sizeof<T>();
  }
}

/** Adds values[i] * stride to out[i], or else, with `ids`, writes there its sum with ids[i % 32]. */
export function packDigits(ids: usize, values: usize, width: i32, count: u32, stride: u32, out: usize): void {
  if (width === 1) packValues<u8>(ids, values, count, stride, out);
  else if (width === 2) packValues<u16>(ids, values, count, stride, out);
  else packValues<u32>(ids, values, count, stride, out);
}

function eightOfTwo<A, B>(left: usize, right: usize, out: usize, offset: u32, strides: v128, starts: v128): void {
  const high = i16x8.add(i16x8.mul(loadEight<A>(left + offset * sizeof<A>()), strides), starts);
  v128.store(out + offset * 2, i16x8.add(high, loadEight<B>(right + offset * sizeof<B>())));
}

function packBoth<A, B>(ids: usize, left: usize, right: usize, count: u32, stride: u32, out: usize): void {
  const strides = i16x8.splat(u16(stride));
  const starts = v128.load(ids);
  for (let row: u32 = 0; row < count; row += 32) {
    const a = left + row * sizeof<A>();
    const b = right + row * sizeof<B>();
    inline.always(eightOfTwo<A, B>(a, b, out + row * 2, 0, strides, starts));
    inline.always(eightOfTwo<A, B>(a, b, out + row * 2, 8, strides, starts));
    inline.always(eightOfTwo<A, B>(a, b, out + row * 2, 16, strides, starts));
    inline.always(eightOfTwo<A, B>(a, b, out + row * 2, 24, strides, starts));
  }
}

/** out[i] = ids[i % 8] + left[i] * stride + right[i], for values of 1 or 2 bytes. */
export function packTwoColumns(
  ids: usize,
  left: usize,
  leftWidth: i32,
  right: usize,
  rightWidth: i32,
  count: u32,
  stride: u32,
  out: usize,
): void {
  if (leftWidth === 1 && rightWidth === 1) packBoth<u8, u8>(ids, left, right, count, stride, out);
  else if (leftWidth === 1) packBoth<u8, u16>(ids, left, right, count, stride, out);
  else if (rightWidth === 1) packBoth<u16, u8>(ids, left, right, count, stride, out);
  else packBoth<u16, u16>(ids, left, right, count, stride, out);
}

/** The bit that each of eight lanes tests, in the two bytes that hold the bit `first`. */
function laneBits(first: u32): v128 {
  return i16x8.shl(i16x8(1, 2, 4, 8, 16, 32, 64, 128), first & 7);
}

function lanesWithBit(at: usize, lanes: v128): v128 {
  return i16x8.eq(v128.and(v128.load16_splat(at), lanes), lanes);
}

function packByte(ids: usize, bits: usize, out: usize, byte: u32, lanes: v128, strides: v128): void {
  v128.store(
    out + byte * 16,
    i16x8.add(v128.load(ids + byte * 16), v128.and(lanesWithBit(bits + byte, lanes), strides)),
  );
}

/** As `packDigits`, where each row's value is its bit, counted from `first`. */
export function packBits(ids: usize, bits: usize, first: u32, count: u32, stride: u32, out: usize): void {
  const lanes = laneBits(first);
  const strides = i16x8.splat(u16(stride));
  let at = bits + (first >> 3);
  for (let to = out, end = out + count * 2; to < end; to += 64) {
    const from = select<usize>(ids, to, ids !== 0);
    inline.always(packByte(from, at, to, 0, lanes, strides));
    inline.always(packByte(from, at, to, 1, lanes, strides));
    inline.always(packByte(from, at, to, 2, lanes, strides));
    inline.always(packByte(from, at, to, 3, lanes, strides));
    at += 4;
  }
}

function maskBytes(ids: usize, bits: usize, shift: u32, count: u32, spare: u32, out: usize): void {
  const powers = i8x16(1, 2, 4, 8, 16, 32, 64, -128, 1, 2, 4, 8, 16, 32, 64, -128);
  const spares = i8x16.splat(u8(spare));
  for (let i: u32 = 0; i < count; i += 32) {
    const word = i32x4.splat(u32(load<u64>(bits + (i >> 3)) >> shift));
    const front = i8x16.shuffle(word, word, 0, 0, 0, 0, 0, 0, 0, 0, 1, 1, 1, 1, 1, 1, 1, 1);
    const back = i8x16.shuffle(word, word, 2, 2, 2, 2, 2, 2, 2, 2, 3, 3, 3, 3, 3, 3, 3, 3);
    v128.store(out + i, v128.bitselect(v128.load(ids + i), spares, i8x16.eq(v128.and(front, powers), powers)));
    v128.store(out + i, v128.bitselect(v128.load(ids + i, 16), spares, i8x16.eq(v128.and(back, powers), powers)), 16);
  }
}

/** Sends each row without a bit to one of the eight cells from `spare` on, or, if ids are bytes, to the first. */
export function maskIds(ids: usize, width: i32, bits: usize, first: u32, count: u32, spare: u32, out: usize): void {
  const lanes = laneBits(first);
  let at = bits + (first >> 3);
  if (width === 1) {
    maskBytes(ids, at, first & 7, count, spare, out);
    return;
  }
  if (width === 2) {
    const spares = i16x8.add(i16x8.splat(u16(spare)), i16x8(0, 1, 2, 3, 4, 5, 6, 7));
    for (let i: u32 = 0; i < count * 2; i += 32) {
      v128.store(out + i, v128.bitselect(v128.load(ids + i), spares, lanesWithBit(at, lanes)));
      v128.store(out + i, v128.bitselect(v128.load(ids + i, 16), spares, lanesWithBit(at + 1, lanes)), 16);
      at += 2;
    }
    return;
  }
  const fronts = i32x4.add(i32x4.splat(spare), i32x4(0, 1, 2, 3));
  const backs = i32x4.add(fronts, i32x4.splat(4));
  for (let i: u32 = 0; i < count * 4; i += 32) {
    const kept = lanesWithBit(at++, lanes);
    v128.store(out + i, v128.bitselect(v128.load(ids + i), fronts, i32x4.extend_low_i16x8_s(kept)));
    v128.store(out + i, v128.bitselect(v128.load(ids + i, 16), backs, i32x4.extend_high_i16x8_s(kept)), 16);
  }
}

/** Each cell's digit in one dimension: id / stride % size. */
export function cellDigits(count: u32, stride: u32, size: u32, out: usize): void {
  const period = min(count, stride * size);
  if (stride === 1) for (let id: u32 = 0; id < period; id++) set<u32>(out, id, id);
  else {
    for (let digit: u32 = 0; digit < size; digit++) {
      const digits = i32x4.splat(digit);
      for (let i: u32 = 0; i < stride; i += 4) v128.store(out + (digit * stride + i) * 4, digits);
    }
  }
  for (let done = period; done < count; done *= 2) memory.copy(out + done * 4, out, min(done, count - done) * 4);
}

/** Adds each amount to the count of its id. Without ids, every row is in bucket 0. */
export function addAmounts(counts: usize, ids: usize, amounts: usize, count: u32): void {
  for (let i: u32 = 0; i < count; i++) {
    const id = ids ? get<u32>(ids, i) : 0;
    set<u32>(counts, id, get<u32>(counts, id) + get<u32>(amounts, i));
  }
}
