// Levels of terms over a few documents of any segments. See src/search/shortcuts/few-rows.ts.
// A place is two words: a segment and a document. A row is the number of a place.
import { listBits } from "./bitsets";
import { globalOrd, segmentOrds } from "./ordinals";
import { postingsOf } from "./postings";
import { bitAt, get, getUnsigned, set } from "./shared";

// A column table has these words for each segment. A segment without the column has a size of 0.
const VALUES = 0;
const WIDTH = 4;
const STARTS = 8;
const DELTAS = 12;
const SIZE = 16;
const COUNTS = 20;
const COUNT_WIDTH = 24;
const ENTRY_BYTES: u32 = 28;

function writePlace(at: usize, segment: u32, doc: u32): void {
  store<u32>(at, segment);
  store<u32>(at, doc, 4);
}

/** A number of terms. One that is far too many stays so, and does not wrap round or turn negative in JavaScript. */
function capped(total: u64): u32 {
  return u32(min<u64>(total, i32.MAX_VALUE));
}

/** Lists the places of a set, given each segment's bits and its count. `docs` has room for the largest count. */
export function placesOfSet(bits: usize, counts: usize, segments: u32, docs: usize, out: usize): void {
  let at = out;
  for (let segment: u32 = 0; segment < segments; segment++) {
    const own = get<usize>(bits, segment);
    const count = get<u32>(counts, segment);
    if (own) listBits(own, 0, u32.MAX_VALUE, true, 0, docs, count);
    for (let i: u32 = 0; i < count; i++) writePlace(at + i * 8, segment, own ? get<u32>(docs, i) : i);
    at += count * 8;
  }
}

/** Lists the places in a set that have each of some global ordinals, from the segments' postings. `ords` has room for as many. */
export function placesOfTerms(
  table: usize,
  postings: usize,
  bits: usize,
  counts: usize,
  segments: u32,
  globals: usize,
  globalCount: u32,
  ords: usize,
  next: usize,
  out: usize,
): void {
  for (let segment: u32 = 0; segment < segments; segment++) {
    const entry = table + segment * ENTRY_BYTES;
    const size = load<u32>(entry, SIZE);
    const own = get<usize>(bits, segment);
    const termCounts = load<usize>(entry, COUNTS);
    const countWidth = load<u32>(entry, COUNT_WIDTH);
    if (size === 0 || get<u32>(counts, segment) === 0) continue;
    segmentOrds(load<usize>(entry, DELTAS), size, globals, globalCount, ords);
    for (let i: u32 = 0; i < globalCount; i++) {
      const ord = get<i32>(ords, i);
      if (ord < 0) continue;
      let at = postingsOf(get<usize>(postings, segment), size, termCounts, countWidth, ord);
      for (const end = at + getUnsigned(termCounts, countWidth, ord) * 4; at < end; at += 4) {
        if (own && !bitAt(own, load<u32>(at))) continue;
        writePlace(out + get<u32>(next, i) * 8, segment, load<u32>(at));
        set<u32>(next, i, get<u32>(next, i) + 1);
      }
    }
  }
}

/** Writes where each place's terms will start, and where the last ends. Returns that. */
export function countPlaceTerms(table: usize, places: usize, count: u32, outStarts: usize): u32 {
  let total: u64 = 0;
  for (let i: u32 = 0; i < count; i++) {
    const entry = table + load<u32>(places + i * 8) * ENTRY_BYTES;
    const doc = load<u32>(places + i * 8, 4);
    const starts = load<usize>(entry, STARTS);
    set<u32>(outStarts, i, u32(total));
    if (load<u32>(entry, SIZE) === 0) continue;
    if (starts) total += get<u32>(starts, doc + 1) - get<u32>(starts, doc);
    else total += u32(getUnsigned(load<usize>(entry, VALUES), load<u32>(entry, WIDTH), doc) !== 0);
  }
  set<u32>(outStarts, count, u32(total));
  return capped(total);
}

/** Copies each place's terms, as global ordinals, to where `countPlaceTerms` has put them. */
export function readPlaceTerms(table: usize, places: usize, count: u32, termStarts: usize, out: usize): void {
  for (let i: u32 = 0; i < count; i++) {
    const entry = table + load<u32>(places + i * 8) * ENTRY_BYTES;
    const doc = load<u32>(places + i * 8, 4);
    const starts = load<usize>(entry, STARTS);
    const deltas = load<usize>(entry, DELTAS);
    let position = starts ? get<u32>(starts, doc) : doc;
    for (let at = get<u32>(termStarts, i), end = get<u32>(termStarts, i + 1); at < end; at++) {
      const ord = getUnsigned(load<usize>(entry, VALUES), load<u32>(entry, WIDTH), position++) - 1;
      set<u32>(out, at, deltas ? inline.always(globalOrd(deltas, ord)) : ord);
    }
  }
}

/** Writes where each parent's keys will start, with a `gap` after each. Returns the most that one has. */
export function countRowKeys(
  rows: usize,
  rowStarts: usize,
  parents: u32,
  termStarts: usize,
  gap: u32,
  outStarts: usize,
): u32 {
  let total: u64 = 0;
  let longest: u32 = 0;
  store<u32>(outStarts, 0);
  for (let parent: u32 = 0; parent < parents; parent++) {
    let length: u64 = 0;
    for (let row = get<u32>(rowStarts, parent), end = get<u32>(rowStarts, parent + 1); row < end; row++) {
      const at = termStarts + get<u32>(rows, row) * 4;
      length += load<u32>(at, 4) - load<u32>(at);
    }
    longest = max(longest, capped(length));
    total += length + gap;
    set<u32>(outStarts, parent + 1, capped(total));
  }
  return longest;
}

/** Copies the terms of each parent's rows to where `countRowKeys` has put them, and overshoots by up to 12. */
export function listRowKeys(
  rows: usize,
  rowStarts: usize,
  parents: u32,
  termStarts: usize,
  terms: usize,
  keyStarts: usize,
  out: usize,
): void {
  for (let parent: u32 = 0; parent < parents; parent++) {
    let target = out + get<u32>(keyStarts, parent) * 4;
    for (let row = get<u32>(rowStarts, parent), end = get<u32>(rowStarts, parent + 1); row < end; row++) {
      const at = termStarts + get<u32>(rows, row) * 4;
      const source = terms + load<u32>(at) * 4;
      const bytes = (load<u32>(at, 4) - load<u32>(at)) * 4;
      v128.store(target, v128.load(source));
      v128.store(target, v128.load(source, 16), 16);
      v128.store(target, v128.load(source, 32), 32);
      for (let done: u32 = 48; done < bytes; done += 16) v128.store(target + done, v128.load(source + done));
      target += bytes;
    }
  }
}

/**
 * Sends each parent's rows into its surviving buckets, whose keys lie from bucketStarts[parent] on. `next` has the place
 * in `out` for each bucket's first row. `slots` is all 0, and has 8 words for each bucket of a parent.
 */
export function routeRows(
  rows: usize,
  rowStarts: usize,
  parents: u32,
  termStarts: usize,
  terms: usize,
  bucketStarts: usize,
  keys: usize,
  slots: usize,
  next: usize,
  out: usize,
): void {
  for (let parent: u32 = 0; parent < parents; parent++) {
    const first = get<u32>(bucketStarts, parent);
    const last = get<u32>(bucketStarts, parent + 1);
    if (first === last) continue;
    const shift = clz((last - first) * 4 - 1);
    const mask = u32.MAX_VALUE >> shift;
    for (let bucket = first; bucket < last; bucket++) {
      let slot = (get<u32>(keys, bucket) * 0x9e3779b1) >> shift;
      while (get<u32>(slots, slot) !== 0) slot = (slot + 1) & mask;
      set<u32>(slots, slot, bucket + 1);
    }
    for (let row = get<u32>(rowStarts, parent), end = get<u32>(rowStarts, parent + 1); row < end; row++) {
      const place = get<u32>(rows, row);
      for (let at = get<u32>(termStarts, place), stop = get<u32>(termStarts, place + 1); at < stop; at++) {
        const key = get<u32>(terms, at);
        let slot = (key * 0x9e3779b1) >> shift;
        while (get<u32>(slots, slot) !== 0 && get<u32>(keys, get<u32>(slots, slot) - 1) !== key)
          slot = (slot + 1) & mask;
        if (get<u32>(slots, slot) === 0) continue;
        const cursor = next + (get<u32>(slots, slot) - 1) * 4;
        set<u32>(out, load<u32>(cursor), place);
        store<u32>(cursor, load<u32>(cursor) + 1);
      }
    }
    for (let at: u32 = 0; at <= mask * 4; at += 16) v128.store(slots + at, i32x4.splat(0));
  }
}
