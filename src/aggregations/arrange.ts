import { type BucketRows, takeRows } from "../collect/results.js";
import { tooManyBuckets } from "../collect/selection.js";
import { NONE } from "../memory/kernels.js";
import type { AggregationContext, BucketPlan } from "./definition.js";

function parentCount({ starts }: BucketRows): number {
  return starts.length - 1;
}

/** Drops each parent's first rows. */
export function skipRows(rows: BucketRows, skip: number): BucketRows {
  if (skip === 0) return rows;
  const starts = new Uint32Array(rows.starts.length);
  const kept: number[] = [];
  for (let parent = 0; parent < parentCount(rows); parent++) {
    for (let row = rows.starts[parent] + skip; row < rows.starts[parent + 1]; row++) kept.push(row);
    starts[parent + 1] = kept.length;
  }
  return takeRows(rows, Uint32Array.from(kept), starts);
}

/** Gives each parent a row for each of the ordinals [0, size), with empty ones where it has none. */
export function everyKey(rows: BucketRows, size: number, { resources, self }: AggregationContext): BucketRows {
  const total = parentCount(rows) * size;
  if (size > 1 && total > resources.maxBuckets)
    throw tooManyBuckets({ maxBuckets: resources.maxBuckets, place: self.place });
  if (total === rows.counts.length) return rows;
  const picked = new Uint32Array(total).fill(NONE);
  for (let parent = 0; parent < parentCount(rows); parent++) {
    for (let row = rows.starts[parent]; row < rows.starts[parent + 1]; row++)
      picked[parent * size + Number(rows.keys[0][row])] = row;
  }
  const starts = rows.starts.map((_, parent) => parent * size);
  return { ...takeRows(rows, picked, starts), keys: [picked.map((_, row) => row % size)] };
}

/** The plan of an aggregation with one bucket, which holds the documents that `source` gives a key. */
export function singleBucket(context: AggregationContext, source: BucketPlan["sources"][number]): BucketPlan {
  return {
    kind: "buckets",
    single: true,
    sources: [source],
    arrange: (rows) => everyKey(rows, 1, context),
    bucket: ({ counts }, row) => ({ doc_count: counts[row] }),
    wrap: ([bucket]) => bucket,
  };
}
