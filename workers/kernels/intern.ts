// Builds a segment's dictionary: finds the distinct terms, then sorts them by their bytes.
// An entry is 16 bytes: [hash, later the sort key: 8][address of the term: 4][length: 4].
import { get, pivotBetween, set } from "./shared";

function leadingBytes(at: usize, length: u32): u64 {
  return length >= 8 ? load<u64>(at) : load<u64>(at) & ((u64(1) << u64(length * 8)) - 1);
}

function hashTerm(term: usize, length: u32): u64 {
  const multiplier = (u64(0x9e3779b9) << 32) | 0x7f4a7c15;
  let hash = u64(length);
  for (let i: u32 = 0; i < length; i += 8) {
    hash = (hash ^ leadingBytes(term + i, length - i)) * multiplier;
    hash ^= hash >> 29;
  }
  return hash * multiplier;
}

function sameBytes(left: usize, right: usize, length: u32): bool {
  for (let i: u32 = 0; i < length; i += 8) {
    if (leadingBytes(left + i, length - i) !== leadingBytes(right + i, length - i)) return false;
  }
  return true;
}

/** Gives each term bytes[offsets[i] .. offsets[i + 1]] an id. Slots hold id + 1. Returns the new number of entries. */
export function internTerms(
  slots: usize,
  mask: u32,
  entries: usize,
  size: u32,
  bytes: usize,
  offsets: usize,
  count: u32,
  out: usize,
): u32 {
  let next = size;
  for (let i: u32 = 0; i < count; i++) {
    const term = bytes + get<u32>(offsets, i);
    const length = get<u32>(offsets, i + 1) - get<u32>(offsets, i);
    const hash = inline.always(hashTerm(term, length));
    let index = u32(hash >> 32) & mask;
    let found = get<u32>(slots, index);
    while (found !== 0) {
      const entry = entries + (found - 1) * 16;
      if (load<u64>(entry) === hash && load<u32>(entry, 12) === length && sameBytes(load<u32>(entry, 8), term, length))
        break;
      index = (index + 1) & mask;
      found = get<u32>(slots, index);
    }
    if (found === 0) {
      const entry = entries + next * 16;
      store<u64>(entry, hash);
      store<u32>(entry, term, 8);
      store<u32>(entry, length, 12);
      found = ++next;
      set<u32>(slots, index, found);
    }
    set<u32>(out, i, found - 1);
  }
  return next;
}

export function rehashTerms(slots: usize, mask: u32, entries: usize, size: u32): void {
  for (let id: u32 = 0; id < size; id++) {
    let index = load<u32>(entries + id * 16, 4) & mask;
    while (get<u32>(slots, index) !== 0) index = (index + 1) & mask;
    set<u32>(slots, index, id + 1);
  }
}

/** Seven bytes from `depth` on, then how many are left, so that a term sorts before its extensions. */
function sortKey(entry: usize, depth: u32): u64 {
  const left = min(load<u32>(entry, 12) - depth, 8);
  return bswap<u64>(leadingBytes(load<u32>(entry, 8) + depth, min(left, 7))) | u64(left);
}

/** Moves the items whose key is below `bound` to the front, without a branch. Returns where they end. */
function partition(items: usize, low: u32, high: u32, bound: u64): u32 {
  let end = low;
  for (let i = low; i < high; i++) {
    const item = v128.load(items + i * 16);
    const below = u32(load<u64>(items + i * 16) < bound);
    v128.store(items + i * 16, v128.load(items + end * 16));
    v128.store(items + end * 16, item);
    end += below;
  }
  return end;
}

function sortByKey(items: usize, from: u32, to: u32): void {
  let low = from;
  let high = to;
  while (high - low > 12) {
    const pivot = load<u64>(items + pivotBetween(low, high) * 16);
    const split = partition(items, low, high, pivot);
    if (split === low) low = partition(items, low, high, pivot + 1);
    else if (split - low < high - split) {
      sortByKey(items, low, split);
      low = split;
    } else {
      sortByKey(items, split, high);
      high = split;
    }
  }
  for (let i = low + 1; i < high; i++) {
    const item = v128.load(items + i * 16);
    const key = load<u64>(items + i * 16);
    let place = i;
    for (; place > low && load<u64>(items + (place - 1) * 16) > key; place--) {
      v128.store(items + place * 16, v128.load(items + (place - 1) * 16));
    }
    v128.store(items + place * 16, item);
  }
}

/** Sorts by seven bytes, then each run of ties by the next seven. The longest run is looped on, to bound the stack. */
function sortFrom(items: usize, entries: usize, from: u32, to: u32, start: u32): void {
  let low = from;
  let high = to;
  for (let depth = start; high - low > 1; depth += 7) {
    for (let i = low; i < high; i++)
      store<u64>(items + i * 16, sortKey(entries + load<u32>(items + i * 16, 8) * 16, depth));
    sortByKey(items, low, high);
    const end = high;
    let run = low;
    high = low;
    while (run < end) {
      let next = run + 1;
      while (next < end && load<u64>(items + next * 16) === load<u64>(items + run * 16)) next++;
      if (next - run > high - low) {
        sortFrom(items, entries, low, high, depth + 7);
        low = run;
        high = next;
      } else if (next - run > 1) sortFrom(items, entries, run, next, depth + 7);
      run = next;
    }
  }
}

/** Lists the ids in the order of their terms. `items` is 16 bytes of scratch for each. */
export function sortTerms(entries: usize, size: u32, items: usize, out: usize): void {
  for (let id: u32 = 0; id < size; id++) store<u32>(items + id * 16, id, 8);
  sortFrom(items, entries, 0, size, 0);
  for (let i: u32 = 0; i < size; i++) set<u32>(out, i, load<u32>(items + i * 16, 8));
}
