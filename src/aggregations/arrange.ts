import type { Measure } from "../collect/collector.js";
import { type BucketRows, type Result, takeRows } from "../collect/results.js";
import type { Criterion } from "../collect/selection.js";
import { sortableKey } from "../mapping/numbers.js";
import { NONE } from "../memory/kernels.js";
import type { AggregationContext, BucketPlan } from "./definition.js";
import type { Grid } from "./sources/grid.js";

type Setting = Pick<AggregationContext, "resources" | "self">;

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
export function everyKey(rows: BucketRows, size: number, { resources, self }: Setting): BucketRows {
  const total = parentCount(rows) * size;
  if (size > 1) resources.checkRoom(total, self.place);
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
export function singleBucket(context: Setting, source: BucketPlan["sources"][number]): BucketPlan {
  return {
    kind: "buckets",
    single: true,
    sources: [source],
    arrange: (rows) => everyKey(rows, 1, context),
    bucket: ({ counts }, row) => ({ doc_count: counts[row] }),
    wrap: ([bucket]) => bucket,
  };
}

/** Adds the empty buckets between each parent's first and last, and out to `extended`. */
export function fillGaps(
  rows: BucketRows,
  grid: Pick<Grid, "extended" | "indexOf" | "keyOf">,
  { resources, self }: AggregationContext,
): BucketRows {
  const [found] = rows.keys;
  const starts = new Uint32Array(rows.starts.length);
  const firsts: number[] = [];
  let total = 0;
  for (let parent = 0; parent < parentCount(rows); parent++) {
    const [from, to] = [rows.starts[parent], rows.starts[parent + 1]];
    const first = Math.min(grid.extended[0], from < to ? grid.indexOf(found[from]) : Infinity);
    const last = Math.max(grid.extended[1], from < to ? grid.indexOf(found[to - 1]) : -Infinity);
    total += Math.max(0, last - first + 1);
    starts[parent + 1] = total;
    firsts.push(first);
  }
  resources.checkRoom(total, self.place);
  const picked = new Uint32Array(total).fill(NONE);
  if (picked.length === found.length) return rows;
  const keys = found instanceof Uint32Array ? new Uint32Array(picked.length) : new BigInt64Array(picked.length);
  for (const [parent, first] of firsts.entries()) {
    const shift = starts[parent] - first;
    for (let row = rows.starts[parent]; row < rows.starts[parent + 1]; row++)
      picked[grid.indexOf(found[row]) + shift] = row;
    for (let row = starts[parent]; row < starts[parent + 1]; row++)
      keys[row] = keys instanceof Uint32Array ? row - shift : grid.keyOf(row - shift);
  }
  return { ...takeRows(rows, picked, starts), keys: [keys] };
}

/** What a path reads in a row. A single bucket that no document reached has no row yet, which is NONE here. */
function measureOf(rows: BucketRows, row: number, { path: [step, ...rest], output }: Measure): number {
  if (step === undefined) return row === NONE ? 0 : rows.counts[row];
  const child = rows.children[step] as Result;
  if (child.kind === "metric")
    return row === NONE ? child.empty[output] : child.values[row * child.empty.length + output];
  const inner = child as BucketRows;
  return measureOf(inner, row !== NONE && inner.starts[row] < inner.starts[row + 1] ? inner.starts[row] : NONE, {
    path: rest,
    output,
  });
}

/** Reorders each parent's rows. */
export function reorderRows(rows: BucketRows, compare: (left: number, right: number) => number): BucketRows {
  const picked = Uint32Array.from(rows.counts.keys());
  for (let parent = 0; parent < parentCount(rows); parent++)
    picked.subarray(rows.starts[parent], rows.starts[parent + 1]).sort(compare);
  return takeRows(rows, picked, rows.starts);
}

/** Sorts rows that come in the order of their keys. */
export function sortRows(rows: BucketRows, order: readonly Criterion[]): BucketRows {
  if (order[0].by === "key" && !order[0].descending) return rows;
  const columns = order.map((criterion) =>
    Array.from(rows.counts, (count, row) => {
      const value =
        criterion.by === "measure" ? measureOf(rows, row, criterion.measure) : criterion.by === "count" ? count : row;
      return Number.isNaN(value) ? 2n ** 63n : sortableKey(value) * (criterion.descending ? -1n : 1n);
    }),
  );
  return reorderRows(rows, (left, right) => {
    const deciding = columns.find((column) => column[left] !== column[right]);
    return deciding && deciding[left] < deciding[right] ? -1 : 1;
  });
}
