/**
 * Documents on their way into a segment, column by column, unsorted. Writers, file readers and merges all make these.
 *
 * A column belongs to a space of documents: "" for the index's own, or the path of a nested field for its objects.
 */
export interface Chunk {
  docCount: number;
  columns: Map<string, RawColumn>;
}

interface RawValues {
  space: string;
  /** The document of each value, never decreasing. Null when every document has exactly one. */
  docs: Uint32Array | null;
}

export interface RawTerms extends RawValues {
  storage: "terms";
  /** Term i is bytes[offsets[i] .. offsets[i + 1]]. */
  bytes: Uint8Array;
  offsets: Uint32Array;
  /** The term of each value. Null when value i is term i. Terms may repeat, or go unused. */
  codes: Uint32Array | null;
}

export interface RawNumbers extends RawValues {
  storage: "integer" | "float32" | "float64";
  /** Integers are doubles as long as they are all safe ones. */
  values: Float64Array | BigInt64Array;
}

/** A nested field. It has one entry in `docs` for each object of its own space. */
interface RawObjects extends RawValues {
  storage: "objects";
  docs: Uint32Array;
}

/** Stored source. Piece i is bytes[offsets[i] .. offsets[i + 1]]: one document's text, or a compressed block of them. */
export interface RawStored extends RawValues {
  storage: "stored";
  bytes: Uint8Array;
  offsets: Uint32Array;
  /** For blocks: the first document of each, and the end. */
  firstDocs: Uint32Array | null;
}

export type RawColumn = RawTerms | RawNumbers | RawObjects | RawStored;

export const ROOT_SPACE = "";
export const ID_COLUMN = "_id";
export const SOURCE_COLUMN = "_source";
export const DOC_COUNT_COLUMN = "_doc_count";

export function spaceSize(chunk: Chunk, space: string): number {
  return space === ROOT_SPACE ? chunk.docCount : (chunk.columns.get(space)?.docs?.length ?? 0);
}

export function chunkBytes(chunk: Chunk): number {
  let bytes = 0;
  for (const column of chunk.columns.values()) {
    for (const part of Object.values(column)) if (ArrayBuffer.isView(part)) bytes += part.byteLength;
  }
  return bytes;
}
