import type { Arenas } from "../memory/arena.js";
import { type Address, wordsFor } from "../memory/kernels.js";
import { openSegment, type Segment, type SegmentRef } from "./segment.js";

/** A segment with its bitset of live documents, which is 0 when none is deleted. */
export interface LiveRef {
  ref: SegmentRef;
  live: Address;
}

export function hasBit(bits: Uint32Array, index: number): boolean {
  return ((bits[index >>> 5] >>> index) & 1) === 1;
}

export function clearBit(bits: Uint32Array, index: number): void {
  bits[index >>> 5] &= ~(1 << index);
}

export function countOnes(word: number): number {
  const pairs = word - ((word >>> 1) & 0x55555555);
  const nibbles = (pairs & 0x33333333) + ((pairs >>> 2) & 0x33333333);
  return Math.imul((nibbles + (nibbles >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
}

/** A bitset with every document live. */
export function allLive(maxDoc: number): Uint32Array {
  return new Uint32Array(wordsFor(maxDoc) * 2).fill(0xffffffff);
}

export function viewBits(segment: Segment, bits: Address): Uint32Array | undefined {
  return bits ? segment.arena.view(Uint32Array, bits, wordsFor(segment.maxDoc) * 2) : undefined;
}

export function openLive({ ref, live }: LiveRef, arenas: Arenas): { segment: Segment; live: Uint32Array | undefined } {
  const segment = openSegment(ref, arenas);
  return { segment, live: viewBits(segment, live) };
}
