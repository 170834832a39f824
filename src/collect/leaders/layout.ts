import type { Arena } from "../../memory/arena.js";
import { type Address, wordsFor } from "../../memory/kernels.js";
import type { Segment } from "../../segment/segment.js";

/**
 * A column's leaders are its most frequent terms in a whole index, most frequent first, each with its live documents.
 * Documents are numbered through all segments, each of which starts a word of a bitset.
 */
export interface Leaders extends LeaderSizes {
  keys: Address;
  /** Where each one's documents start, and where the last one's end. */
  starts: Address;
  docs: Address;
  /** Each document's number of terms, as one bitset for each binary digit. */
  lengths: Address;
  bytes: number;
}

export interface LeaderSizes {
  count: number;
  docCount: number;
  /** The most documents that any other term has. */
  floor: number;
  /** Of a bitset. */
  words: number;
  digits: number;
}

const HEADER_BYTES = 32;

export function leadersLayout(address: Address, sizes: LeaderSizes): Leaders {
  const lengths = address + HEADER_BYTES;
  const keys = lengths + sizes.digits * sizes.words * 8;
  const starts = keys + sizes.count * 4;
  const docs = starts + (sizes.count + 1) * 4;
  return { ...sizes, keys, starts, docs, lengths, bytes: docs + sizes.docCount * 4 - address };
}

export function writeSizes(
  arena: Arena,
  address: Address,
  { count, docCount, floor, words, digits }: LeaderSizes,
): void {
  arena.u32.set([count, docCount, floor, words, digits], address >>> 2);
}

export function openLeaders({ u32 }: Arena, address: Address): Leaders {
  const at = address >>> 2;
  const sizes = { count: u32[at], docCount: u32[at + 1], floor: u32[at + 2], words: u32[at + 3], digits: u32[at + 4] };
  return leadersLayout(address, sizes);
}

/** The word of a bitset at which each segment starts, and where the last ends. */
export function firstWords(segments: readonly Segment[]): number[] {
  const firsts = [0];
  for (let i = 0; i < segments.length; i++) firsts.push(firsts[i] + wordsFor(segments[i].maxDoc));
  return firsts;
}
