// Leaders are a column's most frequent terms, each with its documents. See src/collect/leaders/.
import { candidate } from "./candidates";
import { cutAllowingTies } from "./frequent";
import { bitAt, get, set } from "./shared";

function fourHits(docs: usize, bits: usize): u32 {
  const front = bitAt(bits, load<u32>(docs)) + bitAt(bits, load<u32>(docs, 4));
  return front + bitAt(bits, load<u32>(docs, 8)) + bitAt(bits, load<u32>(docs, 12));
}

/** How many of `count` documents have a bit. It gives up, with some number under `least`, once that is out of reach. */
function countHits(docs: usize, count: u32, bits: usize, least: u32): u32 {
  let possible = count;
  let at = docs;
  for (const end = docs + (count & ~7) * 4; at < end; at += 32) {
    possible += inline.always(fourHits(at, bits)) + inline.always(fourHits(at + 16, bits)) - 8;
    if (possible < least) return possible;
  }
  for (; at < docs + count * 4; at += 4) possible += bitAt(bits, load<u32>(at)) - 1;
  return possible;
}

/**
 * Offers a shortlist the leaders [from, to), with how many of their documents have a bit, and leaves it in order. They
 * come most frequent first, so it stops at the first that has too few documents to enter. Returns where it stopped.
 */
export function shortlistLeaders(
  shortlist: usize,
  limit: u32,
  keys: usize,
  starts: usize,
  docs: usize,
  from: u32,
  to: u32,
  bits: usize,
): u32 {
  // Few documents of each are read, so fetching the first ones beforehand lets the cache misses overlap.
  let touched: u32 = 0;
  for (let i = from; i < to; i++)
    touched += get<u32>(docs, get<u32>(starts, i)) + get<u32>(docs, get<u32>(starts, i) + 16);
  set<u64>(shortlist, load<u32>(shortlist) + 1, touched);
  let isInOrder = true;
  let leader = from;
  for (; leader < to; leader++) {
    const start = get<u32>(starts, leader);
    const total = get<u32>(starts, leader + 1) - start;
    const least = load<u32>(shortlist, 4);
    if (total < least) break;
    const hits = inline.always(countHits(docs + start * 4, total, bits, least));
    if (hits < least) continue;
    const length = load<u32>(shortlist) + 1;
    store<u32>(shortlist, length);
    set<u64>(shortlist, length, candidate(get<u32>(keys, leader), hits));
    isInOrder = length === limit || length > limit + (limit >> 2);
    if (isInOrder) cutAllowingTies(shortlist, limit);
  }
  if (!isInOrder) cutAllowingTies(shortlist, limit);
  return leader;
}

/**
 * Lists the documents `owners` of some stored values under their leaders. `places` has each value's leader plus 1, or 0,
 * and `next` where each leader's next document goes. Step by step, and without branches, the cache misses overlap.
 */
export function listUnderLeaders(
  stored: usize,
  owners: usize,
  count: u32,
  places: usize,
  next: usize,
  docs: usize,
): void {
  for (let i: u32 = 0; i < count; i++) set<u32>(stored, i, get<u32>(places, get<u32>(stored, i)));
  let kept: u32 = 0;
  for (let i: u32 = 0; i < count; i++) {
    const place = get<u32>(stored, i);
    set<u32>(stored, kept, place - 1);
    set<u32>(owners, kept, get<u32>(owners, i));
    kept += u32(place !== 0);
  }
  for (let i: u32 = 0; i < kept; i++) {
    const leader = get<u32>(stored, i);
    const at = get<u32>(next, leader);
    set<u32>(next, leader, at + 1);
    set<u32>(stored, i, at);
  }
  for (let i: u32 = 0; i < kept; i++) set<u32>(docs, get<u32>(stored, i), get<u32>(owners, i));
}
