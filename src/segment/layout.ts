import type { RawColumn } from "./chunk.js";

/**
 * A segment is one block of bytes that can lie anywhere: the offset and length of its header (4 bytes each), its
 * arrays, each aligned to 16 bytes, and the header as JSON. Offsets count from its start, and 0 stands for "absent".
 */
export interface SegmentHeader {
  maxDoc: number;
  columns: [name: string, column: ColumnHeader][];
}

export const FLOAT32 = -4;
export const FLOAT64 = -8;

/** The values in a zone, which has its own minimum and maximum. */
export const ZONE_VALUES = 4096;

export const TERMS_PER_BLOCK = 16;

/**
 * Without `starts`, document d's value is at position d, and counts if `present` has the document.
 * With them, its values are at the positions starts[d] .. starts[d + 1], ascending.
 */
export interface ColumnHeader {
  storage: Exclude<RawColumn["storage"], "stored">;
  space: string;
  /** The number of (document, value) pairs. */
  valueCount: number;
  docsWithValue: number;
  maxValuesPerDoc: number;
  /** The width of a value in bytes, negated for floating point. */
  encoding: number;
  /** A term is its ordinal + 1. An integer of under 8 bytes is its distance from `min`. An object is its parent. */
  values: number;
  starts: number;
  /** A bit for each document with a value. Absent when all have one. */
  present: number;
  /** In decimal digits, since an integer may need 64 bits. */
  min?: string;
  max?: string;
  /** Of floats: the least magnitude above 0. */
  tiniest?: string;
  /** The least and greatest stored value of each zone: 64-bit integers for a width of 8, and otherwise doubles. */
  zones?: number;
  dictionary?: DictionaryHeader;
}

export interface DictionaryHeader {
  size: number;
  /** Where each block starts in `bytes`, and where the last one ends. */
  blocks: number;
  bytes: number;
  /** The size of the largest block once its terms are spelt out. */
  maxBlockBytes: number;
  /** The number of documents with each term. */
  counts: number;
  countWidth: number;
  /** The last document with each term. Only `_id` has it. */
  lastDocs: number;
}
