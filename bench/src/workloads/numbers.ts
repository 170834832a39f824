import type { Expr } from "nodejs-polars";
import { logs } from "../data/data-sets.js";
import { count, group, topTen } from "./frames.js";
import { terms } from "./requests.js";
import { bothDialects } from "./sql.js";
import type { Workload } from "./workload.js";

const LISTED = [5, 77, 1000, 5000, 70_000];

const bands = (band: string): string =>
  `SELECT ['fast', 'usual', 'slow'][band + 1], n, mean
   FROM (SELECT ${band} AS band, count(*) AS n, avg(bytes) AS mean FROM docs GROUP BY band) ORDER BY band`;

/** Numbers as keys, as ranges and in a list. */
export const numberWorkloads: Workload[] = [
  {
    name: "many-numbers",
    dataSet: logs,
    request: { aggs: terms("lat", 10) },
    rows: { levels: ["lat"] },
    scans: ["lat"],
    ...bothDialects({ group: "SELECT lat, count(*) AS n FROM docs GROUP BY lat ORDER BY n DESC, lat LIMIT 10" }),
    polars: { group: ({ pl, table }) => topTen(group(table("docs"), ["lat"], [count(pl)]), "n", ["lat"]) },
    polarsEngines: ["streaming", "in-memory"],
  },
  {
    name: "ranges",
    dataSet: logs,
    request: {
      aggs: {
        lat: {
          range: {
            field: "lat",
            ranges: [
              { key: "fast", to: 10 },
              { key: "usual", from: 10, to: 100 },
              { key: "slow", from: 100 },
            ],
          },
          aggs: { mean: { avg: { field: "bytes" } } },
        },
      },
    },
    rows: { levels: ["lat"], values: ["mean.value"] },
    scans: ["lat", "bytes"],
    duckdb: { group: bands("(lat >= 10)::UTINYINT + (lat >= 100)::UTINYINT") },
    clickhouse: { group: bands("toUInt8((lat >= 10) + (lat >= 100))") },
    polars: {
      group: ({ pl, table }) => {
        const reaches = (bound: number): Expr => pl.col("lat").gtEq(bound).cast(pl.UInt8);
        const band = pl.col("band");
        const name = pl
          .when(band.eq(0))
          .then(pl.lit("fast"))
          .when(band.eq(1))
          .then(pl.lit("usual"))
          .otherwise(pl.lit("slow"));
        return group(table("docs"), [reaches(10).add(reaches(100)).alias("band")], [count(pl), pl.col("bytes").mean()])
          .sort("band")
          .select(name, "n", "bytes");
      },
    },
  },
  {
    name: "listed-numbers",
    dataSet: logs,
    request: { query: { terms: { bytes: LISTED } }, aggs: terms("host", 10) },
    rows: { levels: ["host"] },
    ...bothDialects({
      in: `SELECT host, count(*) AS n FROM docs WHERE bytes IN (${LISTED}) GROUP BY host ORDER BY n DESC, host LIMIT 10`,
      or: `SELECT host, count(*) AS n FROM docs WHERE ${LISTED.map((value) => `bytes = ${value}`).join(" OR ")}
        GROUP BY host ORDER BY n DESC, host LIMIT 10`,
    }),
    polars: {
      or: ({ pl, table }) => {
        const isListed = pl.anyHorizontal(LISTED.map((value) => pl.col("bytes").eq(value)));
        return topTen(group(table("docs").filter(isListed), ["host"], [count(pl)]), "n", ["host"]);
      },
    },
  },
];
