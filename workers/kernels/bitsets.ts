// Bitsets are arrays of 64-bit words. Threads share them by word, so these write no further than their last word.
import { get, set } from "./shared";
import { BIT_PLACES } from "./tables";

const AND: i32 = 0;
const OR: i32 = 1;
const AND_NOT: i32 = 2;

function combined(how: i32, left: v128, right: v128): v128 {
  return how === AND ? v128.and(left, right) : how === OR ? v128.or(left, right) : v128.andnot(left, right);
}

function combine(how: i32, into: usize, other: usize, words: u32): void {
  let at: u32 = 0;
  for (; at + 32 <= words * 8; at += 32) {
    v128.store(into + at, inline.always(combined(how, v128.load(into + at), v128.load(other + at))));
    v128.store(into + at, inline.always(combined(how, v128.load(into + at, 16), v128.load(other + at, 16))), 16);
  }
  for (; at < words * 8; at += 8)
    v128.store64_lane(into + at, combined(how, v128.load64_zero(into + at), v128.load64_zero(other + at)), 0);
}

export function andBits(into: usize, other: usize, words: u32): void {
  inline.always(combine(AND, into, other, words));
}

export function orBits(into: usize, other: usize, words: u32): void {
  inline.always(combine(OR, into, other, words));
}

export function andNotBits(into: usize, other: usize, words: u32): void {
  inline.always(combine(AND_NOT, into, other, words));
}

/** into |= left & right */
export function orBothBits(into: usize, left: usize, right: usize, words: u32): void {
  for (let i: u32 = 0; i < words; i++) set<u64>(into, i, get<u64>(into, i) | (get<u64>(left, i) & get<u64>(right, i)));
}

/** The number of set bits in [from, to). */
export function countBits(bits: usize, from: u32, to: u32): u32 {
  if (from >= to) return 0;
  const last = (to - 1) >> 6;
  let at = bits + (from >> 6) * 8;
  let count = popcnt(get<u64>(bits, last) & (u64.MAX_VALUE >> u64(-to & 63)));
  count -= popcnt(load<u64>(at) & ~(u64.MAX_VALUE << u64(from & 63)));
  const end = bits + last * 8;
  for (; at + 32 <= end; at += 32)
    count += popcnt(load<u64>(at)) + popcnt(load<u64>(at, 8)) + popcnt(load<u64>(at, 16)) + popcnt(load<u64>(at, 24));
  for (; at < end; at += 8) count += popcnt(load<u64>(at));
  return u32(count);
}

/** Lists `index + add` for the bits in [from, to) that equal `wanted`, up to `capacity` of them. */
export function listBits(bits: usize, from: u32, to: u32, wanted: bool, add: u32, out: usize, capacity: u32): u32 {
  if (from >= to) return 0;
  const flip: u64 = wanted ? 0 : u64.MAX_VALUE;
  const last = (to - 1) >> 6;
  let mask = u64.MAX_VALUE << u64(from & 63);
  let sampled: u64 = 0;
  for (let i = from >> 6, end = min(last, i + 15); i <= end; i++) sampled += popcnt(get<u64>(bits, i) ^ flip);
  const isSparse = sampled <= 32;
  const skipsZeros = !isSparse || sampled <= 2;
  let count: u32 = 0;
  for (let i = from >> 6; i <= last && count < capacity; i++) {
    if (i === last) mask &= u64.MAX_VALUE >> u64(-to & 63);
    let word = (get<u64>(bits, i) ^ flip) & mask;
    mask = u64.MAX_VALUE;
    if (skipsZeros && word === 0) continue;
    const base = (i << 6) + add;
    if (isSparse && count + 64 <= capacity) {
      inline.always(listFew(word, base, out + count * 4));
      count += u32(popcnt(word));
    } else if (count + 64 <= capacity) {
      const bases = i32x4.splat(base);
      const eight = i32x4.splat(8);
      const middle = inline.always(listHalf(u32(word), bases, eight, out + count * 4));
      inline.always(listHalf(u32(word >> 32), i32x4.add(bases, i32x4.shl(eight, 2)), eight, middle));
      count += u32(popcnt(word));
    } else for (; word !== 0 && count < capacity; word &= word - 1) set<u32>(out, count++, base + u32(ctz(word)));
  }
  return count;
}

/** Lists bits three at a time, whether they are there or not, so that the loop's exit is predictable. */
function listFew(word: u64, base: u32, out: usize): void {
  let rest = word;
  let at = out;
  do {
    store<u32>(at, base + u32(ctz(rest)));
    rest &= rest - 1;
    store<u32>(at, base + u32(ctz(rest)), 4);
    rest &= rest - 1;
    store<u32>(at, base + u32(ctz(rest)), 8);
    rest &= rest - 1;
    at += 12;
  } while (rest !== 0);
}

/** Writes eight places, whether they are there or not, so that no branch is mispredicted. Returns where the true ones end. */
function listByte(byte: u32, bases: v128, out: usize): usize {
  v128.store(out, i32x4.add(v128.load(byte * 32, BIT_PLACES), bases));
  v128.store(out, i32x4.add(v128.load(byte * 32, BIT_PLACES + 16), bases), 16);
  return out + popcnt(byte) * 4;
}

function listHalf(bits: u32, bases: v128, eight: v128, out: usize): usize {
  const second = i32x4.add(bases, eight);
  const third = i32x4.add(second, eight);
  let at = inline.always(listByte(bits & 255, bases, out));
  at = inline.always(listByte((bits >> 8) & 255, second, at));
  at = inline.always(listByte((bits >> 16) & 255, third, at));
  return inline.always(listByte(bits >> 24, i32x4.add(third, eight), at));
}

/** The number of bits that both have. */
export function countBothBits(left: usize, right: usize, words: u32): u32 {
  let count: u64 = 0;
  for (let i: u32 = 0; i < words; i++) count += popcnt(get<u64>(left, i) & get<u64>(right, i));
  return u32(count);
}
