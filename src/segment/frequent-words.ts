import type { FrequencyFilter } from "../mapping/field.js";
import type { Arenas } from "../memory/arena.js";
import { wordsFor } from "../memory/kernels.js";
import { DocValues } from "./doc-values.js";
import { GlobalOrdinals, type StoredMap } from "./global-ordinals.js";
import { hasBit } from "./live-docs.js";
import { openSegment, type SegmentRef } from "./segment.js";

/** The map of a text field, with a bit for each global ordinal that passes its `fielddata_frequency_filter`. */
export interface FilteredMap extends StoredMap {
  kept?: Uint32Array;
}

export interface FrequencyJob {
  map: StoredMap;
  filter: FrequencyFilter;
  segments: readonly SegmentRef[];
  /** Each segment's live documents in the field's space, or 0. */
  live: Uint32Array;
}

/** Frequencies are those of the whole index's live documents, so that they do not depend on its segments. */
export function frequentWords(
  { map: stored, filter, segments: refs, live }: FrequencyJob,
  { arenas }: { arenas: Arenas },
): Uint32Array | undefined {
  const segments = refs.map((ref) => openSegment(ref, arenas));
  const { map } = new GlobalOrdinals(stored, segments, arenas);
  const counts = new Uint32Array(stored.valueCount);
  let docCount = 0;
  for (const [index, segment] of segments.entries()) {
    const column = segment.columns.get(stored.column);
    if (!column) continue;
    const { size, counts: address, countWidth } = column.dictionary;
    const own = segment.unsigned(address, countWidth, size).slice();
    const docs = segment.size(column.space);
    docCount += column.docsWithValue;
    if (live[index]) {
      const bits = segment.arena.view(Uint32Array, live[index], wordsFor(docs) * 2);
      const values = new DocValues(segment, stored.column);
      for (let doc = 0; doc < docs; doc++) {
        const ords = hasBit(bits, doc) ? undefined : values.ords(doc);
        if (!ords?.length) continue;
        docCount--;
        for (const ord of ords) own[ord]--;
      }
    }
    for (let ord = 0; ord < size; ord++) counts[map.globalOrd(index, ord)] += own[ord];
  }
  if (docCount < (filter.min_segment_size ?? 0)) return undefined;
  const [least, most] = [filter.min ?? 0, filter.max ?? 1].map((bound) =>
    Math.floor(bound > 1 ? bound : bound * docCount),
  );
  const kept = new Uint32Array(wordsFor(counts.length + 1) * 2);
  for (let ord = 0; ord < counts.length; ord++)
    if (counts[ord] >= least && counts[ord] <= most) kept[ord >>> 5] |= 1 << ord;
  return kept;
}
