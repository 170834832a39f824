import { illegalArgument, quote } from "../errors.js";
import { grown } from "../memory/arrays.js";
import { MonotonicInts } from "./monotonic-ints.js";
import { type Ints, PackedInts, widthFor } from "./packed-ints.js";

/** The ordinals of each document of a segment. */
export class Ordinals {
  readonly maxDoc: number;
  readonly valueCount: number;
  /** @internal Each ordinal + 1. In the single-valued form there is one for each document, and 0 is none. */
  readonly values: PackedInts;
  /** @internal Where each document's values start, in the multi-valued form. */
  readonly starts: Ints | null;

  /** @internal */
  constructor(sizes: { maxDoc: number; valueCount: number }, values: PackedInts, starts: Ints | null) {
    this.maxDoc = sizes.maxDoc;
    this.valueCount = sizes.valueCount;
    this.values = values;
    this.starts = starts;
  }

  /** Whether it is stored in the multi-valued form, whatever its documents hold. */
  get multiValued(): boolean {
    return this.starts !== null;
  }

  get byteLength(): number {
    return this.values.words.byteLength + (this.starts?.words.byteLength ?? 0);
  }

  /** A document's ordinals, ascending. */
  docOrds(doc: number): number[] {
    checkIndex("document", doc, this.maxDoc);
    const ords: number[] = [];
    const end = this.starts?.get(doc + 1) ?? doc + 1;
    for (let at = this.starts?.get(doc) ?? doc; at < end; at++) {
      if (this.values.get(at) !== 0) ords.push(this.values.get(at) - 1);
    }
    return ords;
  }
}

export function checkIndex(name: string, index: number, count: number): void {
  if (index >>> 0 !== index || index >= count) throw illegalArgument(`${name} ${quote(index)} is not in [0, ${count})`);
}

/**
 * Builds document -> ordinals from a segment's terms in their order.
 *
 *     nextOrdinal(); addDoc(0); addDoc(2);   // "bar" is 0
 *     nextOrdinal(); addDoc(2);              // "foo" is 1
 *     build().docOrds(2);                    // [0, 1]
 *
 * Most documents have one value, which an array holds. Further values form a list for each document, newest first.
 */
export class OrdinalsBuilder {
  readonly maxDoc: number;
  private readonly overheadRatio: number;
  private firsts: Uint32Array;
  private newest: Uint32Array | null = null;
  /** Pairs of (ordinal + 1, the pair before it). Pair 0 stands for none. */
  private links: Uint32Array = new Uint32Array(64);
  private linkCount: number = 0;
  private ord: number = -1;
  private withValue: number = 0;
  private withSeveral: number = 0;
  private closed: boolean = false;

  /** `acceptableOverheadRatio` is how much more memory than the least to spend on whole bytes, which read faster. */
  constructor(maxDoc: number, acceptableOverheadRatio: number = 0.25) {
    checkIndex("maxDoc", maxDoc, 2 ** 31);
    if (!(acceptableOverheadRatio >= 0)) {
      throw illegalArgument(`acceptableOverheadRatio must be 0 or more, not ${quote(acceptableOverheadRatio)}`);
    }
    this.maxDoc = maxDoc;
    this.overheadRatio = acceptableOverheadRatio;
    this.firsts = new Uint32Array(maxDoc);
  }

  /** The number of ordinals issued. */
  get valueCount(): number {
    return this.ord + 1;
  }

  /** The number of (document, ordinal) pairs. */
  get totalNumOrds(): number {
    return this.withValue + this.linkCount;
  }

  get numDocsWithValue(): number {
    return this.withValue;
  }

  get numSingleValuedDocs(): number {
    return this.withValue - this.withSeveral;
  }

  get numMultiValuedDocs(): number {
    return this.withSeveral;
  }

  /** Moves on to the next term, and returns its ordinal. */
  nextOrdinal(): number {
    this.checkOpen();
    return ++this.ord;
  }

  /** The last ordinal issued, or -1. */
  currentOrdinal(): number {
    return this.ord;
  }

  /** Gives a document the current ordinal, or an earlier one that is not below its last. A repeat counts once. */
  addDoc(doc: number, ord: number = this.ord): this {
    this.checkOpen();
    checkIndex("document", doc, this.maxDoc);
    if (this.ord < 0) throw illegalArgument("call nextOrdinal before addDoc");
    checkIndex("ordinal", ord, this.ord + 1);
    if (this.firsts[doc] === 0) {
      this.firsts[doc] = ord + 1;
      this.withValue++;
    } else this.addFurther(doc, ord + 1);
    return this;
  }

  /** @internal Gives every document of a new builder one of the ordinals issued, without the checks of `addDoc`. */
  addOneEach(ords: Uint32Array): void {
    const { firsts } = this;
    for (let doc = 0; doc < firsts.length; doc++) firsts[doc] = ords[doc] + 1;
    this.withValue = this.maxDoc;
  }

  /** Gives each term, in the order they come, the next ordinal and its documents. Returns the terms by ordinal. */
  buildFromTerms<Term>(postings: Iterable<readonly [term: Term, docs: Iterable<number>]>): Term[] {
    const terms: Term[] = [];
    for (const [term, docs] of postings) {
      this.nextOrdinal();
      for (const doc of docs) this.addDoc(doc);
      terms.push(term);
    }
    return terms;
  }

  /** A document's ordinals so far, ascending. */
  docOrds(doc: number): number[] {
    this.checkOpen();
    checkIndex("document", doc, this.maxDoc);
    const ords: number[] = [];
    for (let link = this.newest?.[doc] ?? 0; link !== 0; link = this.links[link * 2 + 1])
      ords.push(this.links[link * 2] - 1);
    if (this.firsts[doc] !== 0) ords.push(this.firsts[doc] - 1);
    return ords.reverse();
  }

  /** Each document's first ordinal + 1, or 0 when it has none. */
  firstOrdinals(): Uint32Array {
    this.checkOpen();
    return this.firsts.slice();
  }

  /** A bit for each document with a value (bit `doc % 32` of word `doc >>> 5`), or null when all have one. */
  docsWithValue(): Uint32Array | null {
    this.checkOpen();
    if (this.withValue === this.maxDoc) return null;
    const bits = new Uint32Array(Math.ceil(this.maxDoc / 32));
    for (let doc = 0; doc < this.maxDoc; doc++) if (this.firsts[doc] !== 0) bits[doc >>> 5] |= 1 << doc;
    return bits;
  }

  /** The single- or the multi-valued form, whichever is smaller. `forceMultiValued` is for tests of readers. */
  build({ forceMultiValued = false }: { forceMultiValued?: boolean } = {}): Ordinals {
    this.checkOpen();
    const bits = widthFor(this.valueCount, this.overheadRatio);
    if (this.withSeveral > 0 || forceMultiValued) return this.buildMultiValued(bits);
    const single = new Ordinals(this, PackedInts.of(this.firsts, bits), null);
    // Only a sparse field can be smaller with starts, and only if they are packed.
    if (this.withValue === this.maxDoc || this.overheadRatio === Infinity) return single;
    const multi = this.buildMultiValued(bits);
    return multi.byteLength < single.byteLength ? multi : single;
  }

  /** Frees the builder's memory. What it built stays valid. */
  close(): void {
    this.closed = true;
    this.firsts = this.links = new Uint32Array(0);
    this.newest = null;
  }

  private addFurther(doc: number, value: number): void {
    this.newest ??= new Uint32Array(this.maxDoc);
    const link = this.newest[doc];
    const last = link === 0 ? this.firsts[doc] : this.links[link * 2];
    if (value === last) return;
    if (value < last) throw illegalArgument(`document ${doc} got ordinal ${value - 1} after ${last - 1}`);
    if (link === 0) this.withSeveral++;
    this.newest[doc] = ++this.linkCount;
    this.links = grown(this.links, this.linkCount * 2 + 2);
    this.links[this.linkCount * 2] = value;
    this.links[this.linkCount * 2 + 1] = link;
  }

  private buildMultiValued(bits: number): Ordinals {
    const { firsts, newest, links } = this;
    const starts = new Uint32Array(this.maxDoc + 1);
    const values = new Uint32Array(this.totalNumOrds);
    // The lists run backwards, so the values are written from the end.
    let at = values.length;
    for (let doc = this.maxDoc - 1; doc >= 0; doc--) {
      starts[doc + 1] = at;
      for (let link = newest ? newest[doc] : 0; link !== 0; link = links[link * 2 + 1]) values[--at] = links[link * 2];
      if (firsts[doc] !== 0) values[--at] = firsts[doc];
    }
    const packed = this.overheadRatio === Infinity ? null : MonotonicInts.of(starts);
    const plain = !packed || starts.length <= packed.words.length * (1 + this.overheadRatio);
    return new Ordinals(this, PackedInts.of(values, bits), plain ? new PackedInts(starts.length, 32, starts) : packed);
  }

  private checkOpen(): void {
    if (this.closed) throw illegalArgument("this OrdinalsBuilder is closed");
  }
}
