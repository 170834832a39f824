// The most frequent terms, out of counts in global ordinals. See src/collect/frequent-terms.ts.
// A shortlist is its length, the least count that can still enter it, and then room for `limit * 2 + 16` candidates.
import { candidate, countOf, sortBest } from "./candidates";
import { bitAt, get, set } from "./shared";

/** The counts under one maximum. */
const BLOCK: u32 = 128;

function addLanes(four: v128): u64 {
  const two = i64x2.add(i64x2.extend_low_i32x4_u(four), i64x2.extend_high_i32x4_u(four));
  return i64x2.extract_lane(two, 0) + i64x2.extract_lane(two, 1);
}

function summarise<T>(counts: usize, count: u32, least: u32, maxima: usize, totals: usize): void {
  const leasts = v128.splat<T>(least as T);
  const zeros = i32x4.splat(0);
  let docs: u64 = 0;
  let terms: u64 = 0;
  for (let block: u32 = 0; block * BLOCK < count; block++) {
    let most = zeros;
    let passed = zeros;
    let lows = zeros;
    let highs = zeros;
    for (let at = counts + block * BLOCK * sizeof<T>(), end = at + BLOCK * sizeof<T>(); at < end; at += 32) {
      const front = v128.load(at);
      const back = v128.load(at, 16);
      most = v128.max<T>(most, v128.max<T>(front, back));
      passed = v128.sub<T>(passed, v128.add<T>(v128.ge<T>(front, leasts), v128.ge<T>(back, leasts)));
      // The sums wrap, and the sums of the upper halves tell by how much.
      lows = i32x4.add(lows, i32x4.add(front, back));
      highs = i32x4.add(highs, i32x4.add(i32x4.shr_u(front, 16), i32x4.shr_u(back, 16)));
    }
    docs += addLanes(i32x4.sub(lows, i32x4.shl(highs, 16))) + (addLanes(highs) << (sizeof<T>() === 2 ? 0 : 16));
    terms += addLanes(i32x4.extadd_pairwise_i16x8_u(passed));
    if (sizeof<T>() === 2) most = i32x4.max_u(i32x4.extend_low_i16x8_u(most), i32x4.extend_high_i16x8_u(most));
    most = i32x4.max_u(most, v128.shuffle<u32>(most, most, 2, 3, 0, 1));
    set<u32>(maxima, block, max<u32>(i32x4.extract_lane(most, 0), i32x4.extract_lane(most, 1)));
  }
  store<f64>(totals, load<f64>(totals) + f64(docs));
  if (least <= u32(sizeof<T>() === 2 ? u16.MAX_VALUE : u32.MAX_VALUE))
    store<f64>(totals, load<f64>(totals, 8) + f64(terms), 8);
}

/**
 * Writes the maximum of each block of counts, which are 2 or 4 bytes wide and filled up with zeros to a whole block.
 * It adds to the two doubles at `totals` their sum, and how many are `least` or more.
 */
export function summariseCounts(counts: usize, width: i32, count: u32, least: u32, maxima: usize, totals: usize): void {
  if (width === 2) summarise<u16>(counts, count, least, maxima, totals);
  else summarise<u32>(counts, count, least, maxima, totals);
}

/** Leaves a shortlist's best `limit` in order. Where keys ascend, a later one that only ties with the last of them loses. */
export function cutShortlist(shortlist: usize, limit: u32): u32 {
  const length = load<u32>(shortlist);
  sortBest(shortlist + 8, 0, length, limit);
  if (length >= limit) store<u32>(shortlist, countOf(get<u64>(shortlist, limit)) + 1, 4);
  store<u32>(shortlist, min(length, limit));
  return min(length, limit);
}

function shortlistEach<T>(shortlist: usize, limit: u32, counts: usize, first: u32, count: u32, maxima: usize): void {
  for (let block: u32 = 0; block * BLOCK < count; block++) {
    if (get<u32>(maxima, block) < load<u32>(shortlist, 4)) continue;
    for (let i = block * BLOCK, end = i + BLOCK; i < end; i++) {
      const amount = u32(get<T>(counts, i));
      if (amount < load<u32>(shortlist, 4)) continue;
      const length = load<u32>(shortlist) + 1;
      store<u32>(shortlist, length);
      set<u64>(shortlist, length, candidate(first + i, amount));
      if (length === limit * 2 + 16) cutShortlist(shortlist, limit);
    }
  }
}

/** Offers a shortlist the counts of the keys from `first` on. It reads only the blocks whose maximum can enter. */
export function shortlistCounts(
  shortlist: usize,
  limit: u32,
  counts: usize,
  width: i32,
  first: u32,
  count: u32,
  maxima: usize,
): void {
  if (width === 2) shortlistEach<u16>(shortlist, limit, counts, first, count, maxima);
  else shortlistEach<u32>(shortlist, limit, counts, first, count, maxima);
}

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

/** Cuts a shortlist whose keys come in any order, so that one that ties with the last may still enter. */
export function cutAllowingTies(shortlist: usize, limit: u32): void {
  const least = load<u32>(shortlist, 4);
  if (cutShortlist(shortlist, limit) === limit)
    store<u32>(shortlist, max(least, countOf(get<u64>(shortlist, limit))), 4);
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
