// The hash of (parent, key) to a dense id: open addressing over slots of [key: 8 bytes, parent: 4, id + 1: 4].
// `parentsById` and `keysById` list the entries in the order they came, which is what pruning walks.
import { get, NONE, set } from "./shared";

function mix(parent: u32, key: u64): u64 {
  const mixed = key * ((u64(0x9e3779b9) << 32) | 0x7f4a7c15) + u64(parent) * ((u64(0xc2b2ae3d) << 32) | 0x27d4eb4f);
  return (mixed ^ (mixed >> 32)) * ((u64(0xd6e8feb8) << 32) | 0x6659fd93);
}

function home(parent: u32, key: u64, mask: u32): u32 {
  return u32(inline.always(mix(parent, key)) >> 36) & mask;
}

/** The slot that holds the pair, or the empty one where it belongs. */
function probe(slots: usize, mask: u32, start: u32, parent: u32, key: u64): usize {
  let index = start;
  let slot = slots + index * 16;
  while (load<u32>(slot, 12) !== 0 && ((load<u64>(slot) ^ key) | u64(load<u32>(slot, 8) ^ parent)) !== 0) {
    index = (index + 1) & mask;
    slot = slots + index * 16;
  }
  return slot;
}

function occupy(slot: usize, parent: u32, key: u64, id: u32): void {
  store<u64>(slot, key);
  store<u32>(slot, parent, 8);
  store<u32>(slot, id + 1, 12);
}

/**
 * Writes each pair's first slot to `out`, and reads that slot: with no branch between them, the cache misses overlap.
 * The sum goes to the buffer's padding only so that the reads are kept.
 */
function locate<T>(slots: usize, mask: u32, parents: usize, keys: usize, count: u32, out: usize): void {
  let touched: u32 = 0;
  for (let i: u32 = 0; i < count; i++) {
    const index = inline.always(home(parents ? get<u32>(parents, i) : 0, u64(get<T>(keys, i)), mask));
    set<u32>(out, i, index);
    touched += load<u32>(slots + index * 16, 12);
  }
  set<u32>(out, count, touched);
}

function insert<T>(
  slots: usize,
  mask: u32,
  parentsById: usize,
  keysById: usize,
  size: u32,
  parents: usize,
  keys: usize,
  count: u32,
  out: usize,
): u32 {
  locate<T>(slots, mask, parents, keys, count, out);
  let next = size;
  for (let i: u32 = 0; i < count; i++) {
    const parent = parents ? get<u32>(parents, i) : 0;
    if (parent === NONE) {
      set<u32>(out, i, NONE);
      continue;
    }
    const key = u64(get<T>(keys, i));
    const slot = inline.always(probe(slots, mask, get<u32>(out, i), parent, key));
    if (load<u32>(slot, 12) === 0) {
      occupy(slot, parent, key, next);
      set<u32>(parentsById, next, parent);
      set<u64>(keysById, next++, key);
    }
    set<u32>(out, i, load<u32>(slot, 12) - 1);
  }
  return next;
}

/** Gives each pair its id, adding the new ones; a parent of NONE gives NONE. Returns the new size. */
export function hashInsert(
  slots: usize,
  mask: u32,
  parentsById: usize,
  keysById: usize,
  size: u32,
  parents: usize,
  keys: usize,
  wide: bool,
  count: u32,
  out: usize,
): u32 {
  if (wide) return insert<u64>(slots, mask, parentsById, keysById, size, parents, keys, count, out);
  return insert<u32>(slots, mask, parentsById, keysById, size, parents, keys, count, out);
}

function find<T>(slots: usize, mask: u32, parents: usize, keys: usize, count: u32, out: usize): void {
  locate<T>(slots, mask, parents, keys, count, out);
  for (let i: u32 = 0; i < count; i++) {
    const parent = parents ? get<u32>(parents, i) : 0;
    const slot = inline.always(probe(slots, mask, get<u32>(out, i), parent, u64(get<T>(keys, i))));
    set<u32>(out, i, load<u32>(slot, 12) - 1);
  }
}

/** Gives each pair its id, or NONE. */
export function hashFind(
  slots: usize,
  mask: u32,
  parents: usize,
  keys: usize,
  wide: bool,
  count: u32,
  out: usize,
): void {
  if (wide) find<u64>(slots, mask, parents, keys, count, out);
  else find<u32>(slots, mask, parents, keys, count, out);
}

/** Enters the entries [from, to) into larger slots. `buffer` holds to - from ids. */
export function rehash(
  slots: usize,
  mask: u32,
  parentsById: usize,
  keysById: usize,
  from: u32,
  to: u32,
  buffer: usize,
): void {
  locate<u64>(slots, mask, parentsById + from * 4, keysById + from * 8, to - from, buffer);
  for (let id = from; id < to; id++) {
    let index = get<u32>(buffer, id - from);
    while (load<u32>(slots + index * 16, 12) !== 0) index = (index + 1) & mask;
    occupy(slots + index * 16, get<u32>(parentsById, id), get<u64>(keysById, id), id);
  }
}

/** Turns the parent of each pair outside share `part` of `parts` into NONE. */
export function keepPart(parents: usize, keys: usize, count: u32, part: u32, parts: u32): void {
  for (let i: u32 = 0; i < count; i++) {
    const parent = get<u32>(parents, i);
    const share = u32((((inline.always(mix(parent, get<u64>(keys, i))) >> 16) & 0xffff) * u64(parts)) >> 16);
    set<u32>(parents, i, parent | -u32(share !== part));
  }
}

/** By other bits than those that choose a slot, or a partition's keys would crowd a few of them. */
function partitionOf(key: u64, mask: u32): u32 {
  return u32(inline.always(mix(0, key)) >> 20) & mask;
}

/** Sorts pairs into partitions of their keys, whose number is a power of 2. `ends` gets where each one ends. */
export function partitionPairs(
  parents: usize,
  keys: usize,
  count: u32,
  partitions: u32,
  ends: usize,
  outParents: usize,
  outKeys: usize,
): void {
  memory.fill(ends, 0, (partitions + 1) * 4);
  for (let i: u32 = 0; i < count; i++) {
    const after = inline.always(partitionOf(get<u64>(keys, i), partitions - 1)) + 1;
    set<u32>(ends, after, get<u32>(ends, after) + 1);
  }
  for (let i: u32 = 1; i < partitions; i++) set<u32>(ends, i, get<u32>(ends, i) + get<u32>(ends, i - 1));
  for (let i: u32 = 0; i < count; i++) {
    const key = get<u64>(keys, i);
    const partition = inline.always(partitionOf(key, partitions - 1));
    const place = get<u32>(ends, partition);
    set<u32>(ends, partition, place + 1);
    set<u64>(outKeys, place, key);
    if (parents) set<u32>(outParents, place, get<u32>(parents, i));
  }
}
