import { firstWhere } from "../memory/arrays.js";
import { compareBytes, compareTerms, type Term, type TermCursor } from "../ordinals/terms.js";
import { TERMS_PER_BLOCK } from "./layout.js";

const LONG = 15;

/**
 * Reads a segment's sorted terms. They are front-coded in blocks of 16: a byte with two lengths, that of the start
 * shared with the term before and that of the rest, and then the rest. A length of 15 is followed by its excess,
 * seven bits a byte.
 *
 *     cart, cat, cats  ->  (0, 4) cart  (2, 1) t  (3, 1) s
 */
export class DictionaryCursor implements TermCursor {
  readonly size: number;
  ord: number = -1;
  bytes: Buffer = Buffer.alloc(64);
  length: number = 0;
  private readonly blocks: Uint32Array;
  private readonly data: Uint8Array;
  private at: number = 0;

  constructor(size: number, blocks: Uint32Array, data: Uint8Array) {
    this.size = size;
    this.blocks = blocks;
    this.data = data;
  }

  next(): boolean {
    if (this.ord + 1 >= this.size) {
      this.ord = this.size;
      return false;
    }
    this.ord++;
    const { data } = this;
    const lengths = data[this.at++];
    const shared = this.readLength(lengths >> 4);
    const length = shared + this.readLength(lengths & LONG);
    if (length > this.bytes.length) this.bytes = Buffer.concat([this.bytes], length * 2);
    const { bytes } = this;
    let { at } = this;
    for (let i = shared; i < length; i++) bytes[i] = data[at++];
    this.at = at;
    this.length = length;
    return true;
  }

  seek(ord: number): void {
    if (ord < this.ord || ord >>> 4 !== this.ord >>> 4) this.rewindTo(ord >>> 4);
    while (this.ord < ord && this.next());
  }

  seekCeil(term: Term): boolean {
    const blockCount = this.blocks.length - 1;
    const onward = this.ord >= 0 && this.ord < this.size && compareTerms(this, term) <= 0;
    let low = onward ? this.ord >>> 4 : 0;
    let span = onward ? 1 : blockCount;
    // Callers often seek in order, so gallop from here before searching.
    for (; low + span < blockCount && !this.startsAfter(low + span, term); span *= 2) low += span;
    const base = low + 1;
    low += firstWhere(Math.min(span - 1, blockCount - base), (index) => this.startsAfter(base + index, term));
    if (!onward || low !== this.ord >>> 4) {
      this.rewindTo(low);
      if (!this.next()) return false;
    }
    do {
      const order = compareTerms(this, term);
      if (order >= 0) return order === 0;
    } while (this.next());
    return false;
  }

  private startsAfter(block: number, term: Term): boolean {
    const { at } = this;
    this.at = this.blocks[block] + 1;
    const length = this.readLength(this.data[this.at - 1]);
    const after = compareBytes(this.data, this.at, length, term) > 0;
    this.at = at;
    return after;
  }

  private rewindTo(block: number): void {
    this.at = this.blocks[block];
    this.ord = block * TERMS_PER_BLOCK - 1;
  }

  private readLength(nibble: number): number {
    let length = nibble;
    for (let shift = 0, more = nibble === LONG; more; shift += 7) {
      const byte = this.data[this.at++];
      length += (byte & 127) << shift;
      more = byte >= 128;
    }
    return length;
  }
}
