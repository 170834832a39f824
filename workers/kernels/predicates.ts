// Each predicate writes one bit per value. Bits past `count` in the last word are left undefined.
import { bitAt, countAtMost, FLOAT32, get, inStreams, set, setBit } from "./shared";

function within32(at: usize, low: v128, span: v128): v128 {
  return i32x4.le_u(i32x4.sub(v128.load(at), low), span);
}

function within16(at: usize, low: v128, span: v128): v128 {
  return i16x8.le_u(i16x8.sub(v128.load(at), low), span);
}

function sixteenWithin<T>(at: usize, lows: v128, spans: v128): u16 {
  if (sizeof<T>() === 1) return u16(i8x16.bitmask(i8x16.le_u(i8x16.sub(v128.load(at), lows), spans)));
  if (sizeof<T>() === 2)
    return u16(i8x16.bitmask(i8x16.narrow_i16x8_s(within16(at, lows, spans), within16(at + 16, lows, spans))));
  const front = i16x8.narrow_i32x4_s(within32(at, lows, spans), within32(at + 16, lows, spans));
  const back = i16x8.narrow_i32x4_s(within32(at + 32, lows, spans), within32(at + 48, lows, spans));
  return u16(i8x16.bitmask(i8x16.narrow_i16x8_s(front, back)));
}

function range<T>(values: usize, count: u32, lows: v128, spans: v128, out: usize): void {
  const words = count >> 6;
  for (let turn: u32 = 0; turn < words; turn++) {
    const word = inStreams(turn, words);
    const at = values + word * 64 * sizeof<T>();
    store<u16>(out + word * 8, u16(inline.always(sixteenWithin<T>(at, lows, spans))));
    store<u16>(out + word * 8, u16(inline.always(sixteenWithin<T>(at + 16 * sizeof<T>(), lows, spans))), 2);
    store<u16>(out + word * 8, u16(inline.always(sixteenWithin<T>(at + 32 * sizeof<T>(), lows, spans))), 4);
    store<u16>(out + word * 8, u16(inline.always(sixteenWithin<T>(at + 48 * sizeof<T>(), lows, spans))), 6);
  }
  for (let i = words * 4; i * 16 < count; i++)
    set<u16>(out, i, u16(sixteenWithin<T>(values + i * 16 * sizeof<T>(), lows, spans)));
}

/** low <= value <= low + span, for unsigned values of 1, 2 or 4 bytes. */
export function rangeBits(values: usize, width: i32, count: u32, low: u32, span: u32, out: usize): void {
  if (width === 1) range<u8>(values, count, i8x16.splat(u8(low)), i8x16.splat(u8(span)), out);
  else if (width === 2) range<u16>(values, count, i16x8.splat(u16(low)), i16x8.splat(u16(span)), out);
  else range<u32>(values, count, i32x4.splat(low), i32x4.splat(span), out);
}

export function longRangeBits(values: usize, count: u32, low: i64, high: i64, out: usize): void {
  const lows = i64x2.splat(low);
  const highs = i64x2.splat(high);
  for (let i: u32 = 0; i < count; i += 8) {
    let outside: i32 = 0;
    for (let pair: u32 = 0; pair < 8; pair += 2) {
      const two = v128.load(values + (i + pair) * 8);
      outside |= i64x2.bitmask(v128.or(i64x2.gt_s(lows, two), i64x2.gt_s(two, highs))) << pair;
    }
    set<u8>(out, i >> 3, u8(~outside));
  }
}

function withinTwo(two: v128, low: v128, high: v128): v128 {
  return v128.and(f64x2.ge(two, low), f64x2.le(two, high));
}

function withinFour<T>(at: usize, low: v128, high: v128): i32 {
  const front = sizeof<T>() === 8 ? v128.load(at) : f64x2.promote_low_f32x4(v128.load64_zero(at));
  const back = sizeof<T>() === 8 ? v128.load(at, 16) : f64x2.promote_low_f32x4(v128.load64_zero(at, 8));
  return i32x4.bitmask(v128.shuffle<u32>(withinTwo(front, low, high), withinTwo(back, low, high), 0, 2, 4, 6));
}

function floatRange<T>(values: usize, count: u32, low: v128, high: v128, out: usize): void {
  const four = sizeof<T>() * 4;
  const groups = (count + 15) >> 4;
  for (let turn: u32 = 0; turn < groups; turn++) {
    const i = inStreams(turn, groups) << 4;
    const at = values + i * sizeof<T>();
    const front =
      inline.always(withinFour<T>(at, low, high)) | (inline.always(withinFour<T>(at + four, low, high)) << 4);
    const back =
      inline.always(withinFour<T>(at + four * 2, low, high)) |
      (inline.always(withinFour<T>(at + four * 3, low, high)) << 4);
    set<u16>(out, i >> 4, u16(front | (back << 8)));
  }
}

export function floatRangeBits(values: usize, encoding: i32, count: u32, low: f64, high: f64, out: usize): void {
  if (encoding === FLOAT32) floatRange<f32>(values, count, f64x2.splat(low), f64x2.splat(high), out);
  else floatRange<f64>(values, count, f64x2.splat(low), f64x2.splat(high), out);
}

function fourMembers<T>(values: usize, i: u32, members: usize): u32 {
  const at = values + i * sizeof<T>();
  const front = bitAt(members, load<T>(at)) | (bitAt(members, load<T>(at, sizeof<T>())) << 1);
  return (
    front | (bitAt(members, load<T>(at, sizeof<T>() * 2)) << 2) | (bitAt(members, load<T>(at, sizeof<T>() * 3)) << 3)
  );
}

function members<T>(values: usize, count: u32, bits: usize, out: usize): void {
  let i: u32 = 0;
  for (; i + 8 <= count; i += 8) {
    const front = inline.always(fourMembers<T>(values, i, bits));
    set<u8>(out, i >> 3, u8(front | (inline.always(fourMembers<T>(values, i + 4, bits)) << 4)));
  }
  if (i === count) return;
  let tail: u32 = 0;
  for (; i < count; i++) tail |= bitAt(bits, get<T>(values, i)) << (i & 7);
  set<u8>(out, count >> 3, u8(tail));
}

/** The 256 bits fit in two vectors, and a shuffle looks sixteen values up in one. */
function byteMembers(values: usize, count: u32, bits: usize, out: usize): void {
  const front = v128.load(bits);
  const back = v128.load(bits, 16);
  const powers = i8x16(1, 2, 4, 8, 16, 32, 64, -128, 0, 0, 0, 0, 0, 0, 0, 0);
  for (let i: u32 = 0; i < count; i += 16) {
    const sixteen = v128.load(values + i);
    const index = i8x16.shr_u(sixteen, 3);
    const bytes = v128.or(v128.swizzle(front, index), v128.swizzle(back, i8x16.sub(index, i8x16.splat(16))));
    const wanted = v128.swizzle(powers, v128.and(sixteen, i8x16.splat(7)));
    set<u16>(out, i >> 4, u16(i8x16.bitmask(i8x16.eq(v128.and(bytes, wanted), wanted))));
  }
}

/** Whether each value is in the bitset `bits`. */
export function memberBits(values: usize, width: i32, count: u32, bits: usize, out: usize): void {
  if (width === 1) byteMembers(values, count, bits, out);
  else if (width === 2) members<u16>(values, count, bits, out);
  else members<u32>(values, count, bits, out);
}

function putBit(out: usize, index: u32, bit: bool): void {
  const before = (index & 7) === 0 ? 0 : u32(get<u8>(out, index >> 3));
  set<u8>(out, index >> 3, u8(before | (u32(bit) << (index & 7))));
}

function hintOf(key: u64, shift: u32): u32 {
  return u32(((key ^ (key >> 32)) * ((u64(0x9e3779b9) << 32) | 0x7f4a7c15)) >> u64(shift));
}

/** Sets a bit for each key of a list in `hints`, which has 2^`hintBits` of them. */
export function hintKeys(list: usize, length: u32, hints: usize, hintBits: u32): void {
  for (let i: u32 = 0; i < length; i++) setBit(hints, hintOf(get<u64>(list, i), 64 - hintBits));
}

/** Whether each 64-bit key is in the ascending `list`. Only those that have a bit in its `hints` are searched for. */
export function listedBits(
  keys: usize,
  count: u32,
  list: usize,
  length: u32,
  hints: usize,
  hintBits: u32,
  out: usize,
): void {
  memory.fill(out, 0, (count + 7) >> 3);
  for (let i: u32 = 0; i < count; i++) {
    const key = get<i64>(keys, i);
    if (!bitAt(hints, inline.always(hintOf(key, 64 - hintBits)))) continue;
    const below = inline.always(countAtMost<i64>(list, length, key));
    const isListed = u32(below !== 0 && get<i64>(list, below - 1) === key);
    set<u8>(out, i >> 3, u8(u32(get<u8>(out, i >> 3)) | (isListed << (i & 7))));
  }
}

/** Whether each 64-bit key falls in `partition`, by the mix that Elasticsearch uses for numbers. */
export function partitionBits(keys: usize, count: u32, partition: u32, partitions: u32, out: usize): void {
  const first = (u64(0x4cd6944c) << 32) | 0x5cc20b6d;
  const second = (u64(0xfc12c5b1) << 32) | 0x9d3259e9;
  for (let i: u32 = 0; i < count; i++) {
    let hash = get<u64>(keys, i);
    hash = (hash ^ (hash >> 32)) * first;
    hash = (hash ^ (hash >> 29)) * second;
    const rest = i64(hash ^ (hash >> 32)) % i64(partitions);
    putBit(out, i, (rest < 0 ? rest + i64(partitions) : rest) === i64(partition));
  }
}

function changes<T>(keys: usize, rows: usize, count: u32, previous: usize, out: usize): void {
  let lastKey = load<T>(previous);
  let lastRow = load<u32>(previous, 8);
  for (let i: u32 = 0; i < count; i++) {
    const key = get<T>(keys, i);
    const row = get<u32>(rows, i);
    putBit(out, i, (u32(key !== lastKey) | u32(row !== lastRow)) !== 0);
    lastKey = key;
    lastRow = row;
  }
  store<T>(previous, lastKey);
  store<u32>(previous, lastRow, 8);
}

/** Whether each (row, key) differs from the one before. `previous` carries the last pair between calls. */
export function changeBits(keys: usize, wide: bool, rows: usize, count: u32, previous: usize, out: usize): void {
  if (wide) changes<u64>(keys, rows, count, previous, out);
  else changes<u32>(keys, rows, count, previous, out);
}
