/** A read-only array of unsigned 32-bit integers, however it is stored. */
export interface Ints {
  readonly length: number;
  /** The storage: little-endian, lowest bits first. */
  readonly words: Uint32Array;
  get(index: number): number;
}

export function bitsFor(max: number): number {
  return 32 - Math.clz32(max);
}

/** The bits for values up to `max`: whole bytes when that wastes at most `overheadRatio` of the least. */
export function widthFor(max: number, overheadRatio: number): number {
  const bits = Math.max(1, bitsFor(max));
  const aligned = bits <= 8 ? 8 : bits <= 16 ? 16 : 32;
  return aligned <= bits * (1 + overheadRatio) ? aligned : bits;
}

/** Reads `bits` bits, from `shift` bits into `words[word]` on. */
export function readBits(words: Uint32Array, word: number, shift: number, bits: number): number {
  if (bits === 0) return 0;
  const low = words[word] >>> shift;
  const both = shift + bits > 32 ? low | (words[word + 1] << (32 - shift)) : low;
  return (both << (32 - bits)) >>> (32 - bits);
}

/** Writes each of `values`, less `base`, in `bits` bits, from `words[first]` on. */
export function writeBits(values: Uint32Array, base: number, bits: number, words: Uint32Array, first: number): void {
  let word = first;
  let pending = 0;
  let shift = 0;
  for (let i = 0; i < values.length; i++) {
    const value = values[i] - base;
    pending |= value << shift;
    shift += bits;
    if (shift < 32) continue;
    words[word++] = pending;
    shift -= 32;
    pending = shift === 0 ? 0 : value >>> (bits - shift);
  }
  if (shift > 0) words[word] = pending;
}

/** Integers of a fixed number of bits. At 8, 16 or 32 bits the storage is an ordinary array of that width. */
export class PackedInts implements Ints {
  readonly length: number;
  readonly bits: number;
  readonly words: Uint32Array;

  constructor(length: number, bits: number, words: Uint32Array) {
    this.length = length;
    this.bits = bits;
    this.words = words;
  }

  static of(values: Uint32Array, bits: number): PackedInts {
    const words = new Uint32Array(Math.ceil((values.length * bits) / 32));
    if (bits === 8) new Uint8Array(words.buffer).set(values);
    else if (bits === 16) new Uint16Array(words.buffer).set(values);
    else if (bits === 32) words.set(values);
    else writeBits(values, 0, bits, words, 0);
    return new PackedInts(values.length, bits, words);
  }

  get(index: number): number {
    const bit = (index & 31) * this.bits;
    return readBits(this.words, (index >>> 5) * this.bits + (bit >>> 5), bit & 31, this.bits);
  }
}
