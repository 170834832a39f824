import { orders } from "../data/data-sets.js";
import * as frames from "./frames.js";
import { terms } from "./requests.js";
import { bucketColumns, type Nesting, onePass } from "./sql.js";
import type { Workload } from "./workload.js";

const levels: Nesting = { fields: ["region", "shelf", "product"], size: 100 };
const parents = bucketColumns(3);

/** The ids go back as lists, which spares the peers repeating six parent columns in a million rows. */
function withLists(sortedPairs: string, idsAndCounts: string): string {
  return `WITH top AS MATERIALIZED (SELECT *, row_number() OVER (ORDER BY n1 DESC, k1, n2 DESC, k2, n3 DESC, k3)::INTEGER AS place
      FROM (${onePass(levels)})),
    ids AS (SELECT place, id, count(*)::INTEGER AS n FROM docs JOIN top ON region = k1 AND shelf = k2 AND product = k3 GROUP BY ALL),
    lists AS (SELECT place, ${sortedPairs} AS sorted FROM ids GROUP BY place)
    SELECT ${parents}, ${idsAndCounts} FROM lists JOIN top USING (place) ORDER BY place`;
}

/** Three levels of size 100, then every id in each bucket: about a million buckets. */
export const report: Workload = {
  name: "report",
  dataSet: orders,
  request: { aggs: terms("region", 100, terms("shelf", 100, terms("product", 100, terms("id", 100_000)))) },
  rows: { levels: [...levels.fields, "id"] },
  duckdb: {
    lists: withLists("list_sort(list({ rank: -n, id: id }))", "[x.id FOR x IN sorted], [-x.rank FOR x IN sorted]"),
  },
  clickhouse: {
    lists: withLists("arraySort(groupArray((-n, id)))", "arrayMap(x -> x.2, sorted), arrayMap(x -> -x.1, sorted)"),
  },
  polars: {
    lists: (context) => {
      const { pl, table, collect } = context;
      const top = collect(frames.onePass(levels)(context)).withRowIndex("place");
      const members = table("docs").join(top.lazy(), { leftOn: levels.fields, rightOn: ["k1", "k2", "k3"] });
      const ids = frames
        .group(members, ["place", "id"], [frames.count(pl)])
        .sort(["place", "n", "id"], [false, true, false]);
      return frames
        .group(ids, ["place"], [pl.col("id"), pl.col("n")])
        .join(top.lazy(), { on: "place" })
        .sort("place")
        .select(...parents, "id", "n");
    },
  },
};
