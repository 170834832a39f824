import { grown } from "../memory/arrays.js";
import type { RawColumn, RawNumbers, RawTerms } from "../segment/chunk.js";

const INITIAL_VALUES = 64;
const SHORT_TEXT = 32;
const encoder = new TextEncoder();

/** The values of one column as they arrive, in the order of their documents. By itself it is a nested field's column. */
export class ColumnBuffer {
  readonly space: string;
  count: number = 0;
  private docs: Uint32Array = new Uint32Array(INITIAL_VALUES);

  constructor(space: string) {
    this.space = space;
  }

  pushDoc(doc: number): void {
    if (this.count === this.docs.length) this.docs = grown(this.docs, this.count + 1);
    this.docs[this.count++] = doc;
  }

  /** Whether the latest document has a value. */
  has(doc: number): boolean {
    return this.count > 0 && this.docs[this.count - 1] === doc;
  }

  /** Drops the values of `doc` and of later documents. */
  truncate(doc: number): void {
    while (this.count > 0 && this.docs[this.count - 1] >= doc) this.count--;
  }

  /** Views of the buffer, valid until it is written to again. */
  view(_docCount: number): RawColumn {
    return { storage: "objects", space: this.space, docs: this.docs.subarray(0, this.count) };
  }

  protected viewDocs(docCount: number): Uint32Array | null {
    const docs = this.docs.subarray(0, this.count);
    let oneEach = docs.length === docCount;
    for (let i = 0; oneEach && i < docs.length; i++) oneEach = docs[i] === i;
    return oneEach ? null : docs;
  }
}

export class TermBuffer extends ColumnBuffer {
  private bytes: Uint8Array = new Uint8Array(INITIAL_VALUES * 16);
  private offsets: Uint32Array = new Uint32Array(INITIAL_VALUES);

  push(doc: number, term: string | Uint8Array): void {
    const start = this.offsets[this.count];
    if (start + term.length * 3 > this.bytes.length) this.bytes = grown(this.bytes, start + term.length * 3);
    let length = term.length;
    if (typeof term === "string") length = this.encode(term, start);
    else this.bytes.set(term, start);
    this.pushDoc(doc);
    if (this.count === this.offsets.length) this.offsets = grown(this.offsets, this.count + 1);
    this.offsets[this.count] = start + length;
  }

  override view(docCount: number): RawColumn {
    const offsets = this.offsets.subarray(0, this.count + 1);
    const bytes = this.bytes.subarray(0, offsets[this.count]);
    return { storage: "terms", space: this.space, docs: this.viewDocs(docCount), bytes, offsets, codes: null };
  }

  /** A call into the encoder costs more than copying a short ASCII text. */
  private encode(term: string, start: number): number {
    const { bytes } = this;
    let seen = term.length > SHORT_TEXT ? 0x80 : 0;
    for (let i = 0; i < term.length && seen < 0x80; i++) {
      const code = term.charCodeAt(i);
      bytes[start + i] = code;
      seen |= code;
    }
    return seen < 0x80 ? term.length : encoder.encodeInto(term, bytes.subarray(start)).written;
  }
}

export class SourceBuffer extends TermBuffer {
  override view(docCount: number): RawColumn {
    const { space, docs, bytes, offsets } = super.view(docCount) as RawTerms;
    return { storage: "stored", space, docs, bytes, offsets, firstDocs: null };
  }
}

export class NumberBuffer extends ColumnBuffer {
  /** It changes when the field widens. */
  storage: RawNumbers["storage"] = "integer";
  private doubles: Float64Array = new Float64Array(INITIAL_VALUES);
  /** The integers that no double holds, in the same places. */
  private longs: BigInt64Array = new BigInt64Array(0);

  push(doc: number, value: number | bigint): void {
    if (this.count === this.doubles.length) this.doubles = grown(this.doubles, this.count + 1);
    if (typeof value === "bigint") {
      this.longs = grown(this.longs, this.count + 1);
      this.longs[this.count] = value;
      this.doubles[this.count] = NaN;
    } else this.doubles[this.count] = value;
    this.pushDoc(doc);
  }

  override view(docCount: number): RawColumn {
    return { storage: this.storage, space: this.space, docs: this.viewDocs(docCount), values: this.viewValues() };
  }

  private viewValues(): Float64Array | BigInt64Array {
    const doubles = this.doubles.subarray(0, this.count);
    if (this.longs.length === 0 || !doubles.includes(NaN)) return doubles;
    if (this.storage !== "integer")
      return doubles.map((value, i) => (Number.isNaN(value) ? Number(this.longs[i]) : value));
    this.longs = grown(this.longs, this.count);
    for (let i = 0; i < this.count; i++) if (!Number.isNaN(doubles[i])) this.longs[i] = BigInt(doubles[i]);
    return this.longs.subarray(0, this.count);
  }
}
