// Dense cardinality: each bucket has a bitset of `words` 64-bit words, with a bit for each ordinal.
import { orBits } from "./bitsets";
import { get, NONE, setBit, target } from "./shared";

export function markOrds(sets: usize, words: u32, ids: usize, ords: usize, count: u32): void {
  for (let i: u32 = 0; i < count; i++) {
    const id: u32 = ids ? get<u32>(ids, i) : 0;
    setBit(sets + id * words * 8, get<u32>(ords, i));
  }
}

export function absorbSets(sets: usize, words: u32, source: usize, count: u32, map: usize): void {
  for (let i: u32 = 0; i < count; i++) {
    const id = target(map, i);
    if (id !== NONE) orBits(sets + id * words * 8, source + i * words * 8, words);
  }
}
