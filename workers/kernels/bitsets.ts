// Bitsets are arrays of 64-bit words. Threads share them by word, so these write no further than their last word.
import { get, set } from "./shared";

export function andBits(into: usize, other: usize, words: u32): void {
  for (let i: u32 = 0; i < words; i++) set<u64>(into, i, get<u64>(into, i) & get<u64>(other, i));
}

export function orBits(into: usize, other: usize, words: u32): void {
  for (let i: u32 = 0; i < words; i++) set<u64>(into, i, get<u64>(into, i) | get<u64>(other, i));
}

export function andNotBits(into: usize, other: usize, words: u32): void {
  for (let i: u32 = 0; i < words; i++) set<u64>(into, i, get<u64>(into, i) & ~get<u64>(other, i));
}

/** into |= left & right */
export function orBothBits(into: usize, left: usize, right: usize, words: u32): void {
  for (let i: u32 = 0; i < words; i++) set<u64>(into, i, get<u64>(into, i) | (get<u64>(left, i) & get<u64>(right, i)));
}

/** The number of set bits in [from, to). */
export function countBits(bits: usize, from: u32, to: u32): u32 {
  if (from >= to) return 0;
  const last = (to - 1) >> 6;
  let word = get<u64>(bits, from >> 6) & (u64.MAX_VALUE << u64(from & 63));
  let count: u64 = 0;
  for (let i = from >> 6; i < last; ) {
    count += popcnt(word);
    word = get<u64>(bits, ++i);
  }
  return u32(count + popcnt(word & (u64.MAX_VALUE >> u64(-to & 63))));
}

/** Lists `index + add` for the bits in [from, to) that equal `wanted`, up to `capacity` of them. */
export function listBits(bits: usize, from: u32, to: u32, wanted: bool, add: u32, out: usize, capacity: u32): u32 {
  if (from >= to) return 0;
  const flip: u64 = wanted ? 0 : u64.MAX_VALUE;
  const last = (to - 1) >> 6;
  let mask = u64.MAX_VALUE << u64(from & 63);
  let count: u32 = 0;
  for (let i = from >> 6; i <= last && count < capacity; i++) {
    if (i === last) mask &= u64.MAX_VALUE >> u64(-to & 63);
    let word = (get<u64>(bits, i) ^ flip) & mask;
    mask = u64.MAX_VALUE;
    if (word === 0) continue;
    const base = (i << 6) + add;
    let at = out + count * 4;
    count = min(count + u32(popcnt(word)), capacity);
    const end = out + count * 4;
    // Eight at a time, overshooting: the loop's exit is then mostly predictable.
    do {
      word = inline.always(takeFour(word, base, at));
      word = inline.always(takeFour(word, base, at + 16));
      at += 32;
    } while (at < end);
  }
  return count;
}

function takeFour(bits: u64, base: u32, out: usize): u64 {
  let word = bits;
  store<u32>(out, base + u32(ctz(word)));
  word &= word - 1;
  store<u32>(out, base + u32(ctz(word)), 4);
  word &= word - 1;
  store<u32>(out, base + u32(ctz(word)), 8);
  word &= word - 1;
  store<u32>(out, base + u32(ctz(word)), 12);
  return word & (word - 1);
}
