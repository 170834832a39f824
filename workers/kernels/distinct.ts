// Dense cardinality: each bucket has a bitset of `words` 64-bit words, with a bit for each ordinal.
import { orBits } from "./bitsets";
import { get, NONE, setBit, target } from "./shared";

function markAt(sets: usize, bytes: u32, ids: usize, ords: usize, row: u32): void {
  inline.always(setBit(sets + load<u32>(ids + row * 4) * bytes, load<u32>(ords + row * 4)));
}

export function markOrds(sets: usize, words: u32, ids: usize, ords: usize, count: u32): void {
  let i: u32 = 0;
  for (; ids && i + 4 <= count; i += 4) {
    inline.always(markAt(sets, words * 8, ids + i * 4, ords + i * 4, 0));
    inline.always(markAt(sets, words * 8, ids + i * 4, ords + i * 4, 1));
    inline.always(markAt(sets, words * 8, ids + i * 4, ords + i * 4, 2));
    inline.always(markAt(sets, words * 8, ids + i * 4, ords + i * 4, 3));
  }
  if (ids) for (; i < count; i++) markAt(sets, words * 8, ids, ords, i);
  else for (; i < count; i++) setBit(sets, get<u32>(ords, i));
}

export function absorbSets(sets: usize, words: u32, source: usize, count: u32, map: usize): void {
  for (let i: u32 = 0; i < count; i++) {
    const id = target(map, i);
    if (id !== NONE) orBits(sets + id * words * 8, source + i * words * 8, words);
  }
}
