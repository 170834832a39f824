import type { DataSet } from "../data/data-set.js";
import { skewed, tags } from "../data/data-sets.js";
import * as frames from "./frames.js";
import { type TagNesting, tagLevels } from "./sql.js";
import type { Question, Workload } from "./workload.js";

function nestedTerms(depth: number, options?: object): object {
  return {
    kw: { terms: { field: "kw", size: 10, ...options }, ...(depth > 1 && { aggs: nestedTerms(depth - 1, options) }) },
  };
}

/** `terms` on `kw`, so many levels deep, with the same further options at each level. */
export function tagQuestion(depth: number, options?: object): Question {
  return { request: { aggs: nestedTerms(depth, options) }, rows: { levels: Array(depth).fill("kw") } };
}

function nested(name: string, dataSet: DataSet, nesting: TagNesting): Workload {
  const { depth, below } = nesting;
  const { request, rows } = tagQuestion(depth);
  return {
    name,
    dataSet,
    request: { ...(below && { query: { range: { g: { lt: below } } } }), ...request },
    rows,
    duckdb: { survivors: tagLevels(nesting, "unnest") },
    clickhouse: { survivors: tagLevels(nesting, "arrayJoin") },
    polars: { survivors: frames.tagLevels(nesting) },
  };
}

export const tagWorkloads: Workload[] = [
  ...[1, 2, 3, 4].map((depth) => nested(`tags-${depth}`, tags, { depth })),
  nested("tags-filtered-4", tags, { depth: 4, below: 50 }),
  nested("skewed-3", skewed, { depth: 3 }),
];
