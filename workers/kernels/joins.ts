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

/** Gives each ordinal its bucket, in a table that starts as all NONE. Returns false if one has two buckets. */
export function linkOnce(table: usize, ords: usize, buckets: usize, count: u32): bool {
  for (let i: u32 = 0; i < count; i++) {
    const ord = get<u32>(ords, i);
    const bucket = get<u32>(buckets, i);
    const before = get<u32>(table, ord);
    if (before !== NONE && before !== bucket) return false;
    set<u32>(table, ord, bucket);
  }
  return true;
}

function narrowLinks<T>(table: usize, ords: usize, count: u32, out: usize): void {
  for (let i: u32 = 0; i < count; i++) set<T>(out, i, <T>(get<u32>(table, get<u32>(ords, i)) + 1));
}

/** Writes the bucket + 1 of each ordinal, which is 0 for NONE, in `width` bytes. */
export function copyLinks(table: usize, ords: usize, count: u32, width: i32, out: usize): void {
  if (width === 1) narrowLinks<u8>(table, ords, count, out);
  else if (width === 2) narrowLinks<u16>(table, ords, count, out);
  else narrowLinks<u32>(table, ords, count, out);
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
