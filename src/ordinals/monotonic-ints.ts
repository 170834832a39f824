import { bitsFor, type Ints, readBits, writeBits } from "./packed-ints.js";

const BLOCK = 64;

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
    const blocks = Math.ceil(values.length / BLOCK);
    const bitsOf = (block: number): number =>
      bitsFor(values[Math.min(values.length, (block + 1) * BLOCK) - 1] - values[block * BLOCK]);
    let size = blocks;
    for (let block = 0; block < blocks; block++) size += bitsOf(block);
    const words = new Uint32Array(size * 2);
    for (let block = 0, place = blocks; block < blocks; block++) {
      const bits = bitsOf(block);
      const first = values[block * BLOCK];
      words[block * 2] = first;
      words[block * 2 + 1] = place * 64 + bits;
      if (bits > 0) writeBits(values.subarray(block * BLOCK, (block + 1) * BLOCK), first, bits, words, place * 2);
      place += bits;
    }
    return new MonotonicInts(values.length, words);
  }

  get(index: number): number {
    const header = (index >>> 6) * 2;
    const place = this.words[header + 1];
    const bit = (index & 63) * (place & 63);
    return this.words[header] + readBits(this.words, (place >>> 6) * 2 + (bit >>> 5), bit & 31, place & 63);
  }
}
