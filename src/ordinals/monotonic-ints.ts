import { grown } from "../memory/arrays.js";
import { bitsFor, type Ints, readBits, writeBits } from "./packed-ints.js";

export const BLOCK = 64;

/**
 * Integers that never decrease, in blocks of 64. A block's header is two words: its first value, and
 * (where its data starts, in units of 8 bytes) << 6 | bits. The data is each value less the first.
 *
 *     [1000, 1001, 1003, 1006]  ->  first 1000, 3 bits, data [0, 1, 3, 6]
 *
 * The kernels read this layout too.
 */
export class MonotonicInts implements Ints {
  readonly length: number;
  readonly words: Uint32Array;

  constructor(length: number, words: Uint32Array) {
    this.length = length;
    this.words = words;
  }

  static of(values: Uint32Array): MonotonicInts {
    const builder = new MonotonicBuilder(values.length);
    for (let from = 0; from < values.length; from += BLOCK) builder.addBlock(values.subarray(from, from + BLOCK));
    return builder.finish();
  }

  get(index: number): number {
    const header = (index >>> 6) * 2;
    const place = this.words[header + 1];
    const bit = (index & 63) * (place & 63);
    return this.words[header] + readBits(this.words, (place >>> 6) * 2 + (bit >>> 5), bit & 31, place & 63);
  }
}

/** Writes MonotonicInts block by block. */
export class MonotonicBuilder {
  private readonly length: number;
  private words: Uint32Array;
  private header: number = 0;
  private end: number;

  constructor(length: number, expectedWords: number = 0) {
    this.length = length;
    this.end = Math.ceil(length / BLOCK) * 2;
    this.words = new Uint32Array(Math.max(this.end, Math.ceil(expectedWords * 1.05)));
  }

  addBlock(values: Uint32Array): void {
    const bits = bitsFor(values[values.length - 1] - values[0]);
    const start = this.startBlock(values[0], bits);
    if (bits > 0) writeBits(values, values[0], bits, this.words, start);
  }

  /** Adds the block that `source` has in the same place, moved to start at `first`. Null stands for all zeros. */
  copyBlock(source: MonotonicInts | null, first: number): void {
    const place = source ? source.words[this.header + 1] : 0;
    const start = this.startBlock(first, place & 63);
    if (!source) return;
    const { words, end } = this;
    for (let to = start, from = (place >>> 6) * 2; to < end; ) words[to++] = source.words[from++];
  }

  finish(): MonotonicInts {
    return new MonotonicInts(this.length, this.words.slice(0, this.end));
  }

  private startBlock(first: number, bits: number): number {
    const start = this.end;
    this.end += bits * 2;
    this.words = grown(this.words, this.end);
    this.words[this.header++] = first;
    this.words[this.header++] = (start / 2) * 64 + bits;
    return start;
  }
}
