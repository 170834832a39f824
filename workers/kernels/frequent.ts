// The most frequent terms, out of counts in global ordinals. See src/collect/frequent-terms.ts.
// A shortlist is its length, the least count that can still enter it, and then room for `limit * 2 + 16` candidates.
import { candidate, countOf, sortBest } from "./candidates";
import { get, set } from "./shared";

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

/** Cuts a shortlist whose keys come in any order, so that one that ties with the last may still enter. */
export function cutAllowingTies(shortlist: usize, limit: u32): void {
  const least = load<u32>(shortlist, 4);
  if (cutShortlist(shortlist, limit) === limit)
    store<u32>(shortlist, max(least, countOf(get<u64>(shortlist, limit))), 4);
}
