import type { DataSet } from "../data/data-set.js";
import { skewed, tags } from "../data/data-sets.js";
import * as frames from "./frames.js";
import { terms } from "./requests.js";
import { type TagNesting, tagLevels } from "./sql.js";
import type { Workload } from "./workload.js";

function nestedTerms(depth: number): object {
  return terms("kw", 10, depth > 1 ? nestedTerms(depth - 1) : undefined);
}

function nested(name: string, dataSet: DataSet, nesting: TagNesting): Workload {
  const { depth, below } = nesting;
  return {
    name,
    dataSet,
    request: { ...(below && { query: { range: { g: { lt: below } } } }), aggs: nestedTerms(depth) },
    rows: { levels: Array(depth).fill("kw") },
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
