import type { DataSet } from "../data/data-set.js";
import { skewed, tags } from "../data/data-sets.js";
import { tagLevels } from "./frames.js";
import { type TagNesting, tagJoins, tagLists } from "./sql.js";
import type { Workload } from "./workload.js";

function nestedTerms(depth: number): object {
  return { kw: { terms: { field: "kw", size: 10 }, ...(depth > 1 && { aggs: nestedTerms(depth - 1) }) } };
}

function nested(name: string, dataSet: DataSet, nesting: TagNesting): Workload {
  const { depth, below } = nesting;
  return {
    name,
    dataSet,
    request: { ...(below && { query: { range: { g: { lt: below } } } }), aggs: nestedTerms(depth) },
    rows: { levels: Array(depth).fill("kw") },
    duckdb: { joins: tagJoins(nesting), ...(depth > 1 && { lists: tagLists(nesting, "unnest") }) },
    clickhouse: { joins: tagJoins(nesting), ...(depth > 1 && { lists: tagLists(nesting, "arrayJoin") }) },
    polars: { joins: tagLevels(nesting, "joins"), ...(depth > 1 && { lists: tagLevels(nesting, "lists") }) },
  };
}

export const tagWorkloads: Workload[] = [
  ...[1, 2, 3, 4].map((depth) => nested(`tags-${depth}`, tags, { depth })),
  nested("tags-filtered-4", tags, { depth: 4, below: 50 }),
  nested("skewed-3", skewed, { depth: 3 }),
];
