import { type Arena, type Arenas, arenaOf, type Place } from "../memory/arena.js";
import type { Address } from "../memory/kernels.js";
import { ROOT_SPACE } from "./chunk.js";
import { DictionaryCursor } from "./dictionary.js";
import { type ColumnHeader, type DictionaryHeader, type SegmentHeader, TERMS_PER_BLOCK } from "./layout.js";

/** Enough to open a segment on any thread. The id is never reused within an engine, though the address is. */
export interface SegmentRef extends Place {
  id: number;
}

/** A column's header, with addresses in place of offsets. */
export interface Column extends Omit<ColumnHeader, "min" | "max" | "tiniest" | "zones" | "dictionary"> {
  /** Bytes a value. */
  width: number;
  /** Integers are bigints. Both are 0 for terms. */
  min: number | bigint;
  max: number | bigint;
  /** 0 when it is not known. */
  tiniest: number;
  /** What to add to a stored integer. */
  base: bigint;
  zones: Address;
  dictionary: DictionaryHeader;
}

const NO_TERMS: DictionaryHeader = {
  size: 0,
  blocks: 0,
  bytes: 0,
  maxBlockBytes: 0,
  counts: 0,
  countWidth: 1,
  lastDocs: 0,
};

function locate(header: ColumnHeader, start: Address): Column {
  const address = (offset: number = 0): Address => (offset === 0 ? 0 : start + offset);
  const number = header.storage === "integer" ? BigInt : Number;
  const terms = header.dictionary ?? NO_TERMS;
  return {
    storage: header.storage,
    space: header.space,
    valueCount: header.valueCount,
    docsWithValue: header.docsWithValue,
    maxValuesPerDoc: header.maxValuesPerDoc,
    encoding: header.encoding,
    width: Math.abs(header.encoding),
    values: address(header.values),
    starts: address(header.starts),
    present: address(header.present),
    min: number(header.min ?? 0),
    max: number(header.max ?? 0),
    tiniest: Number(header.tiniest ?? 0),
    base: header.storage === "integer" && header.encoding < 8 ? BigInt(header.min ?? 0) : 0n,
    zones: address(header.zones),
    dictionary: {
      ...terms,
      blocks: address(terms.blocks),
      bytes: address(terms.bytes),
      counts: address(terms.counts),
      lastDocs: address(terms.lastDocs),
    },
  };
}

type Contents = Pick<Segment, "maxDoc" | "byteLength" | "columns">;

function readContents({ address }: SegmentRef, arena: Arena): Contents {
  const [offset, length] = arena.view(Uint32Array, address, 2);
  const { maxDoc, columns }: SegmentHeader = JSON.parse(arena.bytes(address + offset, length).toString());
  const located = new Map(columns.map(([name, column]) => [name, locate(column, address)]));
  return { maxDoc, byteLength: offset + length, columns: located };
}

/** An immutable set of documents in an arena, column by column. */
export class Segment {
  readonly ref: SegmentRef;
  readonly arena: Arena;
  readonly maxDoc: number;
  readonly byteLength: number;
  readonly columns: ReadonlyMap<string, Column>;

  constructor(ref: SegmentRef, arena: Arena, { maxDoc, byteLength, columns }: Contents = readContents(ref, arena)) {
    this.ref = ref;
    this.arena = arena;
    this.maxDoc = maxDoc;
    this.byteLength = byteLength;
    this.columns = columns;
  }

  /** This segment, with other columns in place of its own. */
  withColumns(columns: ReadonlyMap<string, Column>): Segment {
    const { ref, arena, maxDoc, byteLength } = this;
    return new Segment(ref, arena, { maxDoc, byteLength, columns: new Map([...this.columns, ...columns]) });
  }

  /** The number of documents in a space, deleted ones included. */
  size(space: string): number {
    return space === ROOT_SPACE ? this.maxDoc : (this.columns.get(space)?.valueCount ?? 0);
  }

  /** A column's terms: none, if the segment lacks it. */
  terms(name: string): DictionaryCursor {
    const { size, blocks, bytes } = this.columns.get(name)?.dictionary ?? NO_TERMS;
    const starts = this.arena.view(Uint32Array, blocks, Math.ceil(size / TERMS_PER_BLOCK) + 1);
    return new DictionaryCursor(size, starts, this.arena.view(Uint8Array, bytes, starts[starts.length - 1]));
  }

  /** Unsigned integers of 1, 2 or 4 bytes. */
  unsigned(address: Address, width: number, length: number): Uint8Array | Uint16Array | Uint32Array {
    if (width === 1) return this.arena.view(Uint8Array, address, length);
    return width === 2 ? this.arena.view(Uint16Array, address, length) : this.arena.view(Uint32Array, address, length);
  }
}

/** A column with gaps has a value for every document all the same. */
export function storedValues(segment: Segment, column: Column): number {
  return column.starts ? column.valueCount : segment.size(column.space);
}

/** Where to take the next sample among `total` values. Steps of the golden ratio fall in step with no period of the data. */
export function samplePlace(sample: number, total: number): number {
  return Math.floor(((sample * 0.618033988749895) % 1) * total);
}

const MAX_OPEN_SEGMENTS = 1024;
const opened: WeakMap<Arena, Map<number, Segment>> = new WeakMap();

/** A segment as this thread sees it. Its header is parsed once. */
export function openSegment(ref: SegmentRef, arenas: Arenas): Segment {
  const arena = arenaOf(arenas, ref.arena);
  if (!opened.has(arena)) opened.set(arena, new Map());
  const known = opened.get(arena) as Map<number, Segment>;
  let segment = known.get(ref.id);
  if (!segment) {
    // Nothing tells a worker that a segment is gone, so it forgets them all now and then.
    if (known.size >= MAX_OPEN_SEGMENTS) known.clear();
    segment = new Segment(ref, arena);
    known.set(ref.id, segment);
  }
  return segment;
}
