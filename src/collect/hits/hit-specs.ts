import type { NumberSpec } from "../../scan/number-reader.js";

export const SORT_MODES = ["min", "max", "sum", "avg", "median"] as const;
type SortMode = (typeof SORT_MODES)[number];

/** A step down into a nested field's objects: all of them, or those in a set. */
export interface Descent {
  path: string;
  set?: number;
}

export interface FieldSortKey {
  kind: "field";
  descending: boolean;
  column: string;
  /** Terms by their global ordinals in a map, or numbers. */
  values: { map: number } | { reading: NumberSpec["reading"]; doubles: boolean };
  mode: SortMode;
  /** The key of a document without a value. */
  missing: bigint;
  /** The way from the sorted documents to the objects that have the field. */
  nested: Descent[];
}

/** A document's place in the index, or the score, which is the same for all. */
export type SortKey = FieldSortKey | { kind: "position" | "score"; descending: boolean };

/** The best documents of each bucket. Of two that tie, the earlier one wins. */
export interface HitsSpec {
  kind: "hits";
  sort: SortKey[];
  limit: number;
  /** Only documents whose criteria come after these count. */
  after?: BigInt64Array;
  /** Outputs are the bucket's number of documents, and then the least value that its best one has in each of these. */
  measures: (NumberSpec & { missing: number })[];
}

/** Each parent bucket's hits, best first. */
export interface HitLists {
  /** Parent p has the hits starts[p] .. starts[p + 1]. */
  starts: Uint32Array;
  /** For each hit its criteria, and then its position. */
  words: BigInt64Array;
  width: number;
}

/** Positions order as documents were added, whatever the segments. */
export function positionOf(segment: number, doc: number): bigint {
  return (BigInt(segment) << 32n) + BigInt(doc);
}

/** The segment and the document of each hit, one pair after another. */
export function placesOf({ words, width }: HitLists): Uint32Array {
  const halves = new Uint32Array(words.buffer, words.byteOffset, words.length * 2);
  const places = new Uint32Array((words.length / width) * 2);
  for (let i = 0; i < places.length; i += 2) {
    places[i] = halves[(i + 2) * width - 1];
    places[i + 1] = halves[(i + 2) * width - 2];
  }
  return places;
}
