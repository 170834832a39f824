// Links lead from the global ordinal of a parent's id to the buckets that its relatives are in.
import { bitAt, get, NONE, set } from "./shared";

/** The slot of a pair in a set of 64-bit pairs, or the empty one where it belongs. */
function slotOf(slots: usize, mask: u32, pair: u64): usize {
  let index = u32((pair * ((u64(0x9e3779b9) << 32) | 0x7f4a7c15)) >> 36) & mask;
  while (get<u64>(slots, index) !== 0 && get<u64>(slots, index) !== pair) index = (index + 1) & mask;
  return slots + index * 8;
}

/** Adds each (parent, document) to a set, and copies out those that are new. Returns how many. */
export function newPairs(
  slots: usize,
  mask: u32,
  parents: usize,
  docs: usize,
  count: u32,
  outParents: usize,
  outDocs: usize,
): u32 {
  let added: u32 = 0;
  for (let i: u32 = 0; i < count; i++) {
    const parent = parents ? get<u32>(parents, i) : 0;
    const doc = get<u32>(docs, i);
    const pair = (u64(parent + 1) << 32) | doc;
    const slot = inline.always(slotOf(slots, mask, pair));
    set<u32>(outParents, added, parent);
    set<u32>(outDocs, added, doc);
    added += u32(load<u64>(slot) === 0);
    store<u64>(slot, pair);
  }
  return added;
}

export function rehashPairs(old: usize, oldSlots: u32, slots: usize, mask: u32): void {
  for (let i: u32 = 0; i < oldSlots; i++) {
    const pair = get<u64>(old, i);
    if (pair !== 0) store<u64>(slotOf(slots, mask, pair), pair);
  }
}

// A table of links has each ordinal's bucket + 1, or 0 for none, in as few bytes as hold that.

function linkAll<T>(table: usize, ords: usize, buckets: usize, count: u32): void {
  for (let i: u32 = 0; i < count; i++) set<T>(table, get<u32>(ords, i), <T>(get<u32>(buckets, i) + 1));
}

/** Gives each ordinal its bucket, or the last of them. */
export function setLinks(table: usize, width: i32, ords: usize, buckets: usize, count: u32): void {
  if (width === 1) linkAll<u8>(table, ords, buckets, count);
  else if (width === 2) linkAll<u16>(table, ords, buckets, count);
  else linkAll<u32>(table, ords, buckets, count);
}

/** The number of ordinals with a bucket, in a table of whole vectors. */
export function countLinks(table: usize, width: i32, bytes: u32): u32 {
  const zero = i32x4.splat(0);
  let linkBytes: u32 = 0;
  for (let at = table; at < table + bytes; at += 16) {
    const links = v128.load(at);
    const linked = width === 1 ? i8x16.ne(links, zero) : width === 2 ? i16x8.ne(links, zero) : i32x4.ne(links, zero);
    linkBytes += popcnt(i8x16.bitmask(linked));
  }
  return linkBytes / width;
}

function copyAll<T>(table: usize, ords: usize, count: u32, out: usize): void {
  for (let i: u32 = 0; i < count; i++) set<T>(out, i, get<T>(table, get<u32>(ords, i)));
}

export function copyLinks(table: usize, width: i32, ords: usize, count: u32, out: usize): void {
  if (width === 1) copyAll<u8>(table, ords, count, out);
  else if (width === 2) copyAll<u16>(table, ords, count, out);
  else copyAll<u32>(table, ords, count, out);
}

/** For each of the 16 sets of four lanes, the bytes that move those lanes to the front of a vector. */
export function compactionTable(out: usize): void {
  for (let lanes: u32 = 0; lanes < 16; lanes++) {
    let at = out + lanes * 16;
    for (let rest = lanes; rest !== 0; rest &= rest - 1) {
      store<u32>(at, 0x03020100 + ctz(rest) * 0x04040404);
      at += 4;
    }
  }
}

/** Keeps the documents from `first` on that have a bit in `mask`, if there is one, and a bucket. Returns how many. */
export function keepLinked(
  buckets: usize,
  mask: usize,
  first: u32,
  count: u32,
  compaction: usize,
  outDocs: usize,
): u32 {
  const none = i32x4.splat(NONE);
  const step = i32x4.splat(4);
  let docs = i32x4.add(i32x4.splat(first), i32x4(0, 1, 2, 3));
  let bytes: u32 = 0;
  for (let row: u32 = 0; row < count; ) {
    const doc = first + row;
    const end = min(count, row + 32);
    let bits = mask ? u32(load<u64>(mask + (doc >> 3)) >> u64(doc & 7)) : NONE;
    bits &= NONE >> (32 - (end - row));
    for (; row < end; row += 4) {
      const four = v128.load(buckets + row * 4);
      const lanes = u32(i32x4.bitmask(i32x4.ne(four, none))) & bits;
      const moves = v128.load(compaction + lanes * 16);
      v128.store(buckets + bytes, i8x16.swizzle(four, moves));
      v128.store(outDocs + bytes, i8x16.swizzle(docs, moves));
      bytes += popcnt(lanes) << 2;
      docs = i32x4.add(docs, step);
      bits >>= 4;
    }
  }
  return bytes >> 2;
}

/** Puts each bucket at its ordinal's next place. */
export function linkMany(next: usize, ords: usize, buckets: usize, count: u32, out: usize): void {
  for (let i: u32 = 0; i < count; i++) {
    const ord = get<u32>(ords, i);
    const place = get<u32>(next, ord);
    set<u32>(out, place, get<u32>(buckets, i));
    set<u32>(next, ord, place + 1);
  }
}

/** Drops the repeats in each ordinal's run of buckets. `lastOrds` has a word for each bucket, at first NONE. */
export function distinctLinks(starts: usize, size: u32, buckets: usize, lastOrds: usize): void {
  let kept: u32 = 0;
  let start: u32 = 0;
  for (let ord: u32 = 0; ord < size; ord++) {
    const end = get<u32>(starts, ord + 1);
    for (; start < end; start++) {
      const bucket = get<u32>(buckets, start);
      set<u32>(buckets, kept, bucket);
      kept += u32(get<u32>(lastOrds, bucket) !== ord);
      set<u32>(lastOrds, bucket, ord);
    }
    set<u32>(starts, ord + 1, kept);
  }
}

/** Whether each key is in a bitset of ordinals, when the keys from `gap` on are one more than their ordinals. */
export function gappedMemberBits(keys: usize, count: u32, gap: u32, bits: usize, out: usize): void {
  memory.fill(out, 0, (count + 7) >> 3);
  for (let i: u32 = 0; i < count; i++) {
    const key = get<u32>(keys, i);
    set<u8>(out, i >> 3, get<u8>(out, i >> 3) | u8(bitAt(bits, key - u32(key > gap)) << (i & 7)));
  }
}
