import { concatenated, sumOf } from "../memory/arrays.js";
import { NONE } from "../memory/kernels.js";
import type { HitLists } from "./hits/hit-specs.js";
import type { KeyArray, LinkPage } from "./specs.js";

/** A metric's outputs for each parent bucket, one parent after another. */
export interface MetricResult {
  kind: "metric";
  values: Float64Array;
  /** The outputs of a bucket without documents. */
  empty: Float64Array;
  hits?: HitLists;
  links?: LinkPage[];
}

/** Doubles only where `_doc_count` weighs documents: a bucket holds a double in an object of its own. */
export type Counts = Uint32Array | Float64Array;

/** Buckets, column by column, grouped by parent. The children's parents are these rows. */
export interface BucketRows {
  kind: "buckets";
  /** Parent p has the rows starts[p] .. starts[p + 1]. */
  starts: Uint32Array;
  keys: KeyArray[];
  counts: Counts;
  /** Further numbers for each row, such as its score. */
  extras: Float64Array[];
  /** For each parent: the documents in all its buckets, and the number of buckets, before any was cut. */
  totals: Float64Array;
  children: (Result | null)[];
  /** What each row was ranked by, while the rows are only a share of the candidates. */
  records?: BigInt64Array;
}

export type Result = MetricResult | BucketRows;

export function rowCount(rows: BucketRows): number {
  return rows.counts.length;
}

/** The entries of `width` values at `indexes`. NONE gives `empty`, or zeros. */
function pick<Values extends KeyArray | Float64Array>(
  values: Values,
  indexes: Uint32Array,
  width: number = 1,
  empty?: Values,
): Values {
  const picked = new (values.constructor as new (length: number) => Values)(indexes.length * width);
  for (let i = 0; i < indexes.length; i++) {
    const source = indexes[i] === NONE ? empty : values;
    const first = indexes[i] === NONE ? 0 : indexes[i] * width;
    for (let k = 0; source && k < width; k++) picked[i * width + k] = source[first + k];
  }
  return picked;
}

/** The given rows, in that order, with their children. NONE makes an empty bucket. */
export function takeRows(source: BucketRows, rows: Uint32Array, starts: Uint32Array): BucketRows {
  return {
    kind: "buckets",
    starts,
    keys: source.keys.map((keys) => pick(keys, rows)),
    counts: pick(source.counts, rows),
    extras: source.extras.map((extra) => pick(extra, rows)),
    totals: source.totals,
    children: source.children.map((child) => child && takeParents(child, rows)),
  };
}

/** The rows of some parents, and where each parent's start among them. */
function rowsOfParents(
  source: { starts: Uint32Array },
  parents: Uint32Array,
): { rows: Uint32Array; starts: Uint32Array } {
  const starts = new Uint32Array(parents.length + 1);
  for (let i = 0; i < parents.length; i++) {
    starts[i + 1] = starts[i] + (parents[i] === NONE ? 0 : source.starts[parents[i] + 1] - source.starts[parents[i]]);
  }
  const rows = new Uint32Array(starts[parents.length]);
  for (let i = 0; i < parents.length; i++) {
    for (let row = starts[i]; row < starts[i + 1]; row++) rows[row] = source.starts[parents[i]] + row - starts[i];
  }
  return { rows, starts };
}

function takeHits(source: HitLists, parents: Uint32Array): HitLists {
  const { rows, starts } = rowsOfParents(source, parents);
  return { ...source, starts, words: pick(source.words, rows, source.width) };
}

/** Drops each parent's first hits. */
export function takeHitsFrom(source: HitLists, from: number): HitLists {
  if (from === 0) return source;
  const starts = new Uint32Array(source.starts.length);
  const kept: number[] = [];
  for (let parent = 1; parent < starts.length; parent++) {
    for (let hit = source.starts[parent - 1] + from; hit < source.starts[parent]; hit++) kept.push(hit);
    starts[parent] = kept.length;
  }
  return { ...source, starts, words: pick(source.words, Uint32Array.from(kept), source.width) };
}

function takeParents(source: Result, parents: Uint32Array): Result {
  if (source.kind === "metric") {
    const values = pick(source.values, parents, source.empty.length, source.empty);
    return { ...source, values, hits: source.hits && takeHits(source.hits, parents) };
  }
  const { rows, starts } = rowsOfParents(source, parents);
  return { ...takeRows(source, rows, starts), totals: pick(source.totals, parents, 2) };
}

function concatStarts(all: readonly { starts: Uint32Array }[]): Uint32Array {
  const starts = new Uint32Array(sumOf(all, (part) => part.starts.length - 1) + 1);
  let parent = 0;
  for (const part of all) {
    const first = starts[parent];
    for (let own = 1; own < part.starts.length; own++) starts[++parent] = first + part.starts[own];
  }
  return starts;
}

function concatMetrics(parts: readonly MetricResult[]): MetricResult {
  const lists = parts.flatMap(({ hits }) => hits ?? []);
  const hits = lists[0] && {
    ...lists[0],
    starts: concatStarts(lists),
    words: concatenated(lists.map(({ words }) => words)),
  };
  return { ...parts[0], values: concatenated(parts.map(({ values }) => values)), hits };
}

/** Joins results whose parents follow one another. */
export function concatResults(parts: readonly Result[]): Result {
  if (parts[0].kind === "metric") return concatMetrics(parts as MetricResult[]);
  const all = parts as readonly BucketRows[];
  return {
    kind: "buckets",
    starts: concatStarts(all),
    keys: all[0].keys.map((_, k) => concatenated(all.map(({ keys }) => keys[k]))),
    counts: concatenated(all.map(({ counts }) => counts)),
    extras: all[0].extras.map((_, k) => concatenated(all.map(({ extras }) => extras[k]))),
    totals: concatenated(all.map(({ totals }) => totals)),
    children: all[0].children.map(
      (child, k) => child && concatResults(all.map(({ children }) => children[k] as Result)),
    ),
  };
}
