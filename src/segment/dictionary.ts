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
    const order = this.ord >= 0 && this.ord < this.size ? compareTerms(this, term) : 1;
    if (order === 0) return true;
    let low = order < 0 ? this.ord >>> 4 : 0;
    let high = this.blocks.length - 1;
    // Callers often seek in order, so gallop from here before searching.
    for (let span = 1; order < 0 && low + span < high; span *= 2) {
      if (this.startsAfter(low + span, term)) high = low + span;
      else low += span;
    }
    while (high - low > 1) {
      const middle = (low + high) >>> 1;
      if (this.startsAfter(middle, term)) high = middle;
      else low = middle;
    }
    let matched = 0;
    if (order > 0 || low !== this.ord >>> 4) this.rewindTo(low);
    else while (matched < this.length && this.bytes[matched] === term.bytes[matched]) matched++;
    return this.scanTo(term, matched);
  }

  /**
   * Steps on from a lesser term, which starts with `known` bytes of the wanted one. A term that shares more than those
   * with the one before is lesser too. Only the term that it stops at is spelt out, and its start is the wanted one's.
   */
  private scanTo({ bytes: wanted, length: wantedLength }: Term, known: number): boolean {
    const { data } = this;
    for (let matched = known; ++this.ord < this.size; ) {
      const lengths = data[this.at++];
      const shared = this.readLength(lengths >> 4);
      const length = shared + this.readLength(lengths & LONG);
      const origin = this.at - shared;
      this.at = origin + length;
      if (shared > matched) continue;
      const common = Math.min(length, wantedLength);
      for (matched = shared; matched < common && data[origin + matched] === wanted[matched]; ) matched++;
      const order = matched < common ? data[origin + matched] - wanted[matched] : length - wantedLength;
      if (order < 0) continue;
      if (length > this.bytes.length) this.bytes = Buffer.alloc(length * 2);
      const { bytes } = this;
      for (let i = 0; i < shared; i++) bytes[i] = wanted[i];
      for (let i = shared; i < length; i++) bytes[i] = data[origin + i];
      this.length = length;
      return order === 0;
    }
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
