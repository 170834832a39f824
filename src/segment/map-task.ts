import type { Arenas } from "../memory/arena.js";
import { sumOf } from "../memory/arrays.js";
import { type Earlier, extendMap } from "../ordinals/extend-map.js";
import { OrdinalMap } from "../ordinals/ordinal-map.js";
import { eachBit, eachOrd } from "./each-ord.js";
import { cursorOver, holdersOf, type StoredMap, storeMap, viewPart } from "./global-ordinals.js";
import { countOnes, viewBits } from "./live-docs.js";
import { openSegment, type Segment, type SegmentRef } from "./segment.js";

export interface MapJob {
  column: string;
  segments: SegmentRef[];
  owner: number;
  /** An earlier map to extend: each segment's place in it, or -1. */
  earlier?: { stored: StoredMap; places: number[] };
  /** Map only the terms of these documents. */
  hits?: { bits: Uint32Array; counts: Uint32Array };
}

/** A new term costs a search in the old dictionaries, which is about this many steps of a merge. */
const SEEK_COST = 4;

/** The ascending ordinals that some documents have. */
function ordsOf(segment: Segment, name: string, docs: Uint32Array | undefined): Uint32Array {
  const column = segment.columns.get(name);
  if (!column) return new Uint32Array(0);
  const { size } = column.dictionary;
  if (!docs) return new Uint32Array(size).map((_, ord) => ord);
  const seen = new Uint32Array(Math.ceil(size / 32));
  eachOrd(segment, column, docs, (ord) => {
    seen[ord >>> 5] |= 1 << ord;
  });
  const ords = new Uint32Array(sumOf(seen, countOnes));
  let count = 0;
  eachBit(seen, size, (ord) => {
    ords[count++] = ord;
  });
  return ords;
}

/** The earlier map, if extending it is cheaper than merging afresh. The parts of departed segments are not read. */
function worthExtending(
  { column, earlier }: MapJob,
  segments: readonly Segment[],
  arenas: Arenas,
): Earlier | undefined {
  if (!earlier) return undefined;
  const { stored, places } = earlier;
  const { holders } = stored;
  const keptTerms = sumOf(places, (place) => stored.parts[place]?.size ?? 0);
  const addedTerms = sumOf(segments, ({ columns }) => columns.get(column)?.dictionary.size ?? 0) - keptTerms;
  if (addedTerms * SEEK_COST > keptTerms || (holders.address && !arenas.has(holders.arena))) return undefined;
  const parts = stored.parts.map((part, place) =>
    places.includes(place) ? viewPart(part, segments[places.indexOf(place)]) : { size: 0, deltas: null },
  );
  return { map: new OrdinalMap(parts, holdersOf(stored, arenas)), places };
}

/** Builds a column's OrdinalMap. Returns it with how it was built and how long that took. */
export function mapOrdinals(
  job: MapJob,
  { arenas, checkStopped }: { arenas: Arenas; checkStopped?: () => void },
): { stored: StoredMap; extended: boolean; millis: number } {
  const started = performance.now();
  const { column, owner, hits } = job;
  const segments = job.segments.map((ref) => openSegment(ref, arenas));
  const subsets =
    hits &&
    segments.map((segment, i) => {
      checkStopped?.();
      return hits.counts[i] === 0 ? new Uint32Array(0) : ordsOf(segment, column, viewBits(segment, hits.bits[i]));
    });
  const cursors = segments.map((segment, i) => cursorOver(segment, column, subsets?.[i]));
  const earlier = worthExtending(job, segments, arenas);
  const map = earlier ? extendMap(cursors, earlier) : OrdinalMap.merge(cursors, checkStopped);
  const stored = storeMap(map, { column, segments, owner, subsets });
  return { stored, extended: earlier !== undefined, millis: performance.now() - started };
}
