import type { Term } from "../ordinals/terms.js";
import type { DictionaryCursor } from "./dictionary.js";
import { FLOAT32 } from "./layout.js";
import type { Column, Segment } from "./segment.js";

/** Reads one column of a segment a document at a time, for the few documents that a response shows. */
export class DocValues {
  private readonly segment: Segment;
  private readonly name: string;
  private readonly column: Column | undefined;
  private readonly stored: ArrayLike<number | bigint> = [];
  private dictionary: DictionaryCursor | undefined;

  constructor(segment: Segment, name: string) {
    const column = segment.columns.get(name);
    this.segment = segment;
    this.name = name;
    this.column = column;
    if (!column) return;
    const { arena } = segment;
    const { values, encoding } = column;
    const length = column.starts ? column.valueCount : segment.size(column.space);
    if (encoding === 8) this.stored = arena.view(BigInt64Array, values, length);
    else if (encoding === FLOAT32) this.stored = arena.view(Float32Array, values, length);
    else
      this.stored =
        encoding < 0 ? arena.view(Float64Array, values, length) : segment.unsigned(values, encoding, length);
  }

  /** Where a document's values lie. For a nested field, these are its objects. */
  span(doc: number): [start: number, end: number] {
    const { column } = this;
    const { u32 } = this.segment.arena;
    if (!column) return [0, 0];
    if (column.starts) return [u32[(column.starts >>> 2) + doc], u32[(column.starts >>> 2) + doc + 1]];
    return [doc, doc + (column.present ? (u32[(column.present >>> 2) + (doc >>> 5)] >>> doc) & 1 : 1)];
  }

  /** For a nested field: the document that holds an object. */
  parentOf(object: number): number {
    return this.stored[object] as number;
  }

  /** In ascending order. Integers are bigints. */
  numbers(doc: number): (number | bigint)[] {
    const { column, stored } = this;
    const values: (number | bigint)[] = [];
    for (let [at, end] = this.span(doc); at < end; at++)
      values.push(column?.storage === "integer" ? BigInt(stored[at]) + column.base : stored[at]);
    return values;
  }

  ords(doc: number): number[] {
    const ords: number[] = [];
    for (let [at, end] = this.span(doc); at < end; at++) ords.push((this.stored[at] as number) - 1);
    return ords;
  }

  terms(doc: number, decode: (term: Term) => string): string[] {
    return this.ords(doc).map((ord) => {
      this.dictionary ??= this.segment.terms(this.name);
      this.dictionary.seek(ord);
      return decode(this.dictionary);
    });
  }
}
