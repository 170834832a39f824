import { WHOLE_TEXT_PREFIX } from "../mapping/field.js";
import { sumOf } from "../memory/arrays.js";
import type { Runtime } from "../search/searchable.js";
import type { Snapshot } from "./snapshot.js";

export interface OrdinalsStats {
  memory_size_in_bytes: number;
  build_time_in_millis: number;
  value_count: number;
  /** Whether the map grew from an earlier one, and was not built whole. */
  extended: boolean;
}

/** An index as of its last refresh. */
export interface IndexStats {
  docs: { count: number; deleted: number };
  segments: { count: number; memory_in_bytes: number };
  fielddata: {
    memory_size_in_bytes: number;
    postings: { memory_size_in_bytes: number };
    global_ordinals: { build_time_in_millis: number; fields: Record<string, OrdinalsStats> };
  };
  /** Of the whole engine, against its `memoryLimit`. */
  memory: { used_in_bytes: number; limit_in_bytes: number };
}

/** @internal */
export function statsOf(snapshot: Snapshot, { heap: { budget }, derived }: Runtime): IndexStats {
  const { segments } = snapshot;
  const count = sumOf(segments, ({ liveCount }) => liveCount);
  const maps = snapshot.builtMaps().map(([column, { stored, millis, extended }]): [string, OrdinalsStats] => [
    column.startsWith(WHOLE_TEXT_PREFIX) ? `${column.slice(WHOLE_TEXT_PREFIX.length)} (whole text)` : column,
    {
      memory_size_in_bytes: stored.bytes,
      build_time_in_millis: Math.round(millis * 100) / 100,
      value_count: stored.valueCount,
      extended,
    },
  ]);
  const postings = sumOf(segments, ({ lease }) => derived.bytesOf(lease, "postings"));
  const others = derived.bytesOf(snapshot.lease) + sumOf(segments, ({ lease }) => derived.bytesOf(lease)) - postings;
  return {
    docs: { count, deleted: sumOf(segments, ({ segment }) => segment.maxDoc) - count },
    segments: {
      count: segments.length,
      memory_in_bytes: sumOf(
        segments,
        ({ segment, live }) => segment.byteLength + (live ? Math.ceil(segment.maxDoc / 8) : 0),
      ),
    },
    fielddata: {
      memory_size_in_bytes: sumOf(maps, ([, map]) => map.memory_size_in_bytes) + postings + others,
      postings: { memory_size_in_bytes: postings },
      global_ordinals: {
        build_time_in_millis: sumOf(maps, ([, map]) => map.build_time_in_millis),
        fields: Object.fromEntries(maps),
      },
    },
    memory: { used_in_bytes: budget.usedBytes, limit_in_bytes: budget.limitBytes },
  };
}
