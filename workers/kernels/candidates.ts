// A candidate is one word that sorts best first: the negated count, then the key.
import { get, pivotBetween, set } from "./shared";

export function candidate(key: u32, count: u32): u64 {
  return (u64(0 - count) << 32) | u64(key);
}

export function countOf(word: u64): u32 {
  return 0 - u32(word >> 32);
}

/** Sorts distinct words, as far as it takes to put the least in order before `limit`. */
export function sortBest(words: usize, from: u32, to: u32, limit: u32): void {
  let low = from;
  let high = to;
  while (high - low > 24 && low < limit) {
    const chosen = pivotBetween(low, high);
    const pivot = get<u64>(words, chosen);
    set<u64>(words, chosen, get<u64>(words, high - 1));
    let split = low;
    for (let i = low; i < high - 1; i++) {
      const word = get<u64>(words, i);
      set<u64>(words, i, get<u64>(words, split));
      set<u64>(words, split, word);
      split += u32(word < pivot);
    }
    set<u64>(words, high - 1, get<u64>(words, split));
    set<u64>(words, split, pivot);
    if (split - low < high - split) {
      sortBest(words, low, split, limit);
      low = split + 1;
    } else {
      sortBest(words, split + 1, high, limit);
      high = split;
    }
  }
  for (let i = low + 1; i < high && low < limit; i++) {
    const word = get<u64>(words, i);
    let place = i;
    for (; place > low && word < get<u64>(words, place - 1); place--)
      set<u64>(words, place, get<u64>(words, place - 1));
    set<u64>(words, place, word);
  }
}
