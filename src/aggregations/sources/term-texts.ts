import { isAscii } from "node:buffer";
import type { TermField } from "../../mapping/field.js";
import { asTerm } from "../../ordinals/terms.js";
import type { GlobalOrdinals } from "../../segment/global-ordinals.js";
import type { Spelt } from "../../segment/spell-terms.js";

/** Looks up the terms of many global ordinals of a map, in batches that follow one another. */
export type Spell = (map: number, globalOrds: Uint32Array) => Promise<Spelt[]>;

/** Fewer keys than this are looked up one by one. */
const MIN_BATCH = 16;
/** Past this many rows, remembering each key's text costs more than spelling the repeats again. */
const MAX_REMEMBERED = 65_536;
/** A part of a string that is longer than this would keep the whole alive. */
const MAX_COPIED_LENGTH = 12;

export interface Texts {
  next(): string;
}

/** Turns spelt terms into strings, one after another. */
class TextReader implements Texts {
  private readonly field: TermField;
  private readonly batches: Spelt[];
  private starts: Uint32Array = new Uint32Array(0);
  private ends: Uint32Array = this.starts;
  private buffer: Buffer = Buffer.alloc(0);
  private ascii: string | undefined;
  private place: number = 0;

  constructor(field: TermField, batches: Spelt[]) {
    this.field = field;
    this.batches = batches;
  }

  next(): string {
    if (this.place === this.starts.length) this.nextBatch();
    const start = this.starts[this.place];
    const end = this.ends[this.place++];
    if (this.ascii !== undefined && end - start <= MAX_COPIED_LENGTH) return this.ascii.slice(start, end);
    if (this.field.definition.type === "ip") return this.field.decode(asTerm(this.buffer.subarray(start, end)));
    return this.buffer.toString(this.ascii === undefined ? "utf8" : "latin1", start, end);
  }

  private nextBatch(): void {
    const { bytes, starts, ends } = this.batches.shift() as Spelt;
    const isText = this.field.definition.type !== "ip";
    this.starts = starts;
    this.ends = ends;
    this.place = 0;
    this.buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
    this.ascii = isText && bytes.length < 2 ** 28 && isAscii(bytes) ? this.buffer.toString("latin1") : undefined;
  }
}

/** Numbers ordinals in the order that they come. A Map takes four times as long. */
class Numbering {
  readonly ords: number[] = [];
  private slots: Int32Array = new Int32Array(16);

  /** Makes room for this many more. */
  reserve(more: number): void {
    const needed = (this.ords.length + more) * 2;
    if (needed <= this.slots.length) return;
    this.slots = new Int32Array(2 ** Math.ceil(Math.log2(needed)));
    for (const ord of this.ords.splice(0)) this.numberOf(ord);
  }

  numbersOf(ords: Uint32Array): number[] {
    const numbers = new Array<number>(ords.length);
    this.reserve(ords.length);
    for (let i = 0; i < ords.length; i++) numbers[i] = this.numberOf(ords[i]);
    return numbers;
  }

  numberOf(ord: number): number {
    const { slots, ords } = this;
    const mask = slots.length - 1;
    let slot = (Math.imul(ord, 0x9e3779b1) >>> 10) & mask;
    while (slots[slot] !== 0 && ords[slots[slot] - 1] !== ord) slot = (slot + 1) & mask;
    slots[slot] ||= ords.push(ord);
    return slots[slot] - 1;
  }
}

/** The texts of one field's keys in a response. Each costs several cache misses by itself, so they are fetched together. */
export class TermTexts {
  private readonly field: TermField;
  private readonly ordinals: GlobalOrdinals;
  private readonly numbering: Numbering = new Numbering();
  private readonly texts: string[] = [];

  constructor(field: TermField, ordinals: GlobalOrdinals) {
    this.field = field;
    this.ordinals = ordinals;
  }

  /** Gets ready for these ordinals. It returns their texts, to be read in order, unless there are many repeats of a few. */
  async fetch(ords: Uint32Array, spell: (ords: Uint32Array) => Promise<Spelt[]>): Promise<Texts | undefined> {
    const { field, numbering, texts } = this;
    if (ords.length > MAX_REMEMBERED)
      return this.ordinals.map.valueCount * 2 > ords.length ? new TextReader(field, await spell(ords)) : undefined;
    const numbers = numbering.numbersOf(ords);
    const count = numbering.ords.length - texts.length;
    if (count < MIN_BATCH) this.lookUpTo(numbering.ords.length);
    else {
      const reader = new TextReader(field, await spell(new Uint32Array(numbering.ords.slice(texts.length))));
      for (let i = 0; i < count; i++) texts.push(reader.next());
    }
    let row = 0;
    return { next: () => texts[numbers[row++]] };
  }

  get(ord: number): string {
    const { numbering, texts } = this;
    numbering.reserve(1);
    const number = numbering.numberOf(ord);
    this.lookUpTo(number + 1);
    return texts[number];
  }

  private lookUpTo(count: number): void {
    const { field, ordinals, numbering, texts } = this;
    while (texts.length < count) texts.push(field.decode(ordinals.term(numbering.ords[texts.length])));
  }
}
