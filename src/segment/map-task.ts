import type { Arenas } from "../memory/arena.js";
import { sumOf } from "../memory/arrays.js";
import { extendMap } from "../ordinals/extend-map.js";
import { OrdinalMap } from "../ordinals/ordinal-map.js";
import { cursorOver, type StoredMap, type StoredPart, storeMap, viewPart } from "./global-ordinals.js";
import { viewBits } from "./live-docs.js";
import { openSegment, type Segment, type SegmentRef } from "./segment.js";

export interface MapJob {
  column: string;
  segments: SegmentRef[];
  owner: number;
  /** An earlier map to extend: its part for each segment that it covers. */
  earlier?: { valueCount: number; parts: (StoredPart | undefined)[] };
  /** Map only the terms of these documents. */
  hits?: { bits: Uint32Array; counts: Uint32Array };
}

/** A new term costs a search in the old dictionaries, which is about this many steps of a merge. */
const SEEK_COST = 4;

/** The ascending ordinals that some documents have. */
function ordsOf(segment: Segment, name: string, docs: Uint32Array | undefined): Uint32Array {
  const column = segment.columns.get(name);
  if (!column) return new Uint32Array(0);
  if (!docs) return Uint32Array.from({ length: column.dictionary.size }, (_, ord) => ord);
  const starts = column.starts ? segment.arena.view(Uint32Array, column.starts, segment.maxDoc + 1) : undefined;
  const stored = segment.unsigned(column.values, column.width, starts ? column.valueCount : segment.maxDoc);
  const ords = new Set<number>();
  for (let word = 0; word < docs.length; word++) {
    for (let bits = docs[word]; bits !== 0; bits &= bits - 1) {
      const doc = word * 32 + 31 - Math.clz32(bits & -bits);
      if (doc >= segment.maxDoc) break;
      for (let at = starts ? starts[doc] : doc; at < (starts ? starts[doc + 1] : doc + 1); at++)
        ords.add(stored[at] - 1);
    }
  }
  ords.delete(-1);
  return Uint32Array.from(ords).sort();
}

/** Builds a column's OrdinalMap. Returns it with how it was built and how long that took. */
export function mapOrdinals(
  { column, segments: refs, owner, earlier, hits }: MapJob,
  { arenas }: { arenas: Arenas },
): { stored: StoredMap; extended: boolean; millis: number } {
  const started = performance.now();
  const segments = refs.map((ref) => openSegment(ref, arenas));
  const subsets =
    hits &&
    segments.map((segment, i) =>
      hits.counts[i] === 0 ? new Uint32Array(0) : ordsOf(segment, column, viewBits(segment, hits.bits[i])),
    );
  const cursors = segments.map((segment, i) => cursorOver(segment, column, subsets?.[i]));
  const parts = segments.map((segment, i) => earlier?.parts[i] && viewPart(earlier.parts[i], segment));
  const keptTerms = sumOf(parts, (part) => part?.size ?? 0);
  const extended = earlier !== undefined && (sumOf(cursors, ({ size }) => size) - keptTerms) * SEEK_COST <= keptTerms;
  const map = extended ? extendMap(cursors, parts, earlier.valueCount) : OrdinalMap.merge(cursors);
  return { stored: storeMap(map, { column, segments, owner, subsets }), extended, millis: performance.now() - started };
}
