// Postings are a column turned round: where each block of 16 terms starts, then each term's documents, ascending.
// A span is two addresses among those documents: of its first, and past its last.
import { segmentOrd } from "./ordinals";
import { bitAt, countAtMost, get, getUnsigned, set } from "./shared";

function invert<T>(values: usize, starts: usize, docCount: u32, next: usize, out: usize): void {
  for (let doc: u32 = 0; doc < docCount; doc++) {
    const end = starts ? get<u32>(starts, doc + 1) : doc + 1;
    for (let position = starts ? get<u32>(starts, doc) : doc; position < end; position++) {
      const stored = u32(get<T>(values, position));
      if (stored === 0) continue;
      const place = get<u32>(next, stored - 1);
      set<u32>(out, place, doc);
      set<u32>(next, stored - 1, place + 1);
    }
  }
}

/** Lists the documents of each term of a column, from the place that `next` has for the term. */
export function invertColumn(values: usize, width: i32, starts: usize, docCount: u32, next: usize, out: usize): void {
  if (width === 1) invert<u8>(values, starts, docCount, next, out);
  else if (width === 2) invert<u16>(values, starts, docCount, next, out);
  else invert<u32>(values, starts, docCount, next, out);
}

/** The address of a term's first document. */
export function postingsOf(postings: usize, size: u32, counts: usize, countWidth: u32, ord: u32): usize {
  let place = ((size + 15) >> 4) + get<u32>(postings, ord >> 4);
  for (let before = ord & ~15; before < ord; before++) place += getUnsigned(counts, countWidth, before);
  return postings + place * 4;
}

/** The span of each of some global ordinals. It is empty where the segment lacks the term. */
export function findPostings(
  postings: usize,
  deltas: usize,
  size: u32,
  counts: usize,
  countWidth: u32,
  globals: usize,
  count: u32,
  spans: usize,
): void {
  for (let i: u32 = 0; i < count; i++) {
    const ord = segmentOrd(deltas, size, get<u32>(globals, i));
    const first: usize = ord < 0 ? 0 : postingsOf(postings, size, counts, countWidth, ord);
    set<usize>(spans, i * 2, first);
    set<usize>(spans, i * 2 + 1, ord < 0 ? 0 : first + getUnsigned(counts, countWidth, ord) * 4);
  }
}

/** Cuts each span down to the documents in [from, to). */
export function narrowPostings(spans: usize, count: u32, from: u32, to: u32, out: usize): void {
  for (let i: u32 = 0; i < count; i++) {
    const first = get<usize>(spans, i * 2);
    const length = u32(get<usize>(spans, i * 2 + 1) - first) / 4;
    set<usize>(out, i * 2, from === 0 ? first : first + countAtMost<u32>(first, length, from - 1) * 4);
    set<usize>(out, i * 2 + 1, first + countAtMost<u32>(first, length, to - 1) * 4);
  }
}

/** Takes documents off the spans, until `capacity` of them are in `bits`, and lists those with their spans' numbers. */
export function takePostings(
  spans: usize,
  count: u32,
  bits: usize,
  outDocs: usize,
  outSpans: usize,
  capacity: u32,
): u32 {
  let taken: u32 = 0;
  for (let i: u32 = 0; i < count && taken < capacity; i++) {
    let at = get<usize>(spans, i * 2);
    for (const end = get<usize>(spans, i * 2 + 1); at < end && taken < capacity; at += 4) {
      const doc = load<u32>(at);
      set<u32>(outDocs, taken, doc);
      set<u32>(outSpans, taken, i);
      taken += bits ? bitAt(bits, doc) : 1;
    }
    set<usize>(spans, i * 2, at);
  }
  return taken;
}
