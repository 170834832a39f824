import type { DataSet } from "../data/data-set.js";
import { flights, logs } from "../data/data-sets.js";
import * as frames from "./frames.js";
import * as sql from "./sql.js";
import { tagWorkloads } from "./tags.js";
import type { Workload } from "./workload.js";

const { count, group, topTen } = frames;
const { bothDialects } = sql;

const HOUR = 3_600_000;

function twoLevels(name: string, dataSet: DataSet, levels: sql.Packing & { average: string }): Workload {
  const {
    fields: [outer, inner],
    average,
  } = levels;
  const nesting = { ...levels, size: 10 };
  const innerAggs = { [inner]: { terms: { field: inner }, aggs: { mean: { avg: { field: average } } } } };
  return {
    name,
    dataSet,
    request: { aggs: { [outer]: { terms: { field: outer }, aggs: innerAggs } } },
    rows: { levels: [outer, inner], values: ["mean.value"] },
    scans: [outer, inner, average],
    duckdb: { "one pass": sql.onePass(nesting), survivors: sql.survivors(nesting) },
    clickhouse: {
      "packed key": sql.onePass(nesting, sql.packedGroups(levels, [`avg(${average}) AS m`])),
      "one pass": sql.onePass(nesting),
      survivors: sql.survivors(nesting),
    },
    polars: {
      "packed key": frames.onePass(nesting, (context) =>
        frames.packedGroups(context, levels, [context.pl.col(average).mean().alias("m")]),
      ),
    },
  };
}

const hourly = (hourNumber: string): string =>
  `SELECT hour * ${HOUR} AS key, sum(n) OVER (PARTITION BY hour) AS total, status, n
   FROM (SELECT ${hourNumber} AS hour, status, count(*) AS n FROM docs GROUP BY ALL) ORDER BY key, n DESC, status`;

const distinctUsers = (aggregate: string): string =>
  `SELECT status, count(*) AS n, ${aggregate} FROM docs GROUP BY status ORDER BY n DESC, status LIMIT 10`;

export const coreWorkloads: Workload[] = [
  ...tagWorkloads,
  {
    name: "few-avg",
    dataSet: logs,
    request: { aggs: { status: { terms: { field: "status" }, aggs: { mean: { avg: { field: "lat" } } } } } },
    rows: { levels: ["status"], values: ["mean.value"] },
    scans: ["status", "lat"],
    ...bothDialects({
      group: "SELECT status, count(*) AS n, avg(lat) FROM docs GROUP BY status ORDER BY n DESC, status LIMIT 10",
    }),
    polars: {
      group: ({ pl, table }) =>
        topTen(group(table("docs"), ["status"], [count(pl), pl.col("lat").mean()]), "n", ["status"]),
    },
  },
  {
    name: "by-max",
    dataSet: logs,
    request: {
      aggs: {
        host: { terms: { field: "host", order: { "lat.max": "desc" } }, aggs: { lat: { stats: { field: "lat" } } } },
      },
    },
    rows: { levels: ["host"], values: ["lat.min", "lat.max", "lat.sum", "lat.avg"] },
    scans: ["host", "lat"],
    ...bothDialects({
      group: `SELECT host, count(*) AS n, min(lat), max(lat) AS high, sum(lat) AS total, total / n
        FROM docs GROUP BY host ORDER BY high DESC, host LIMIT 10`,
      survivors: `SELECT host, count(*) AS n, min(lat), max(lat) AS high, sum(lat) AS total, total / n FROM docs
        WHERE host IN (SELECT host FROM docs GROUP BY host ORDER BY max(lat) DESC, host LIMIT 10)
        GROUP BY host ORDER BY high DESC, host`,
    }),
    polars: {
      group: ({ pl, table }) => {
        const lat = pl.col("lat");
        const stats = [count(pl), lat.min().alias("low"), lat.max().alias("high"), lat.sum().alias("total")];
        const top = topTen(group(table("docs"), ["host"], stats), "high", ["host"]);
        return top.withColumns(pl.col("total").div(pl.col("n")).alias("mean"));
      },
    },
  },
  {
    name: "many-filtered",
    dataSet: logs,
    request: { query: { range: { bytes: { lt: 50_000 } } }, aggs: { usr: { terms: { field: "usr" } } } },
    rows: { levels: ["usr"] },
    scans: ["usr", "bytes"],
    ...bothDialects({
      group: "SELECT usr, count(*) AS n FROM docs WHERE bytes < 50000 GROUP BY usr ORDER BY n DESC, usr LIMIT 10",
    }),
    polars: {
      group: ({ pl, table }) =>
        topTen(group(table("docs").filter(pl.col("bytes").lt(50_000)), ["usr"], [count(pl)]), "n", ["usr"]),
    },
  },
  {
    name: "many-by-sum",
    dataSet: logs,
    request: {
      aggs: {
        usr: { terms: { field: "usr", order: { total: "desc" } }, aggs: { total: { sum: { field: "bytes" } } } },
      },
    },
    rows: { levels: ["usr"], values: ["total.value"] },
    scans: ["usr", "bytes"],
    ...bothDialects({
      group: "SELECT usr, count(*), sum(bytes) AS total FROM docs GROUP BY usr ORDER BY total DESC, usr LIMIT 10",
    }),
    polars: {
      group: ({ pl, table }) =>
        topTen(group(table("docs"), ["usr"], [count(pl), pl.col("bytes").cast(pl.Int64).sum()]), "bytes", ["usr"]),
    },
  },
  twoLevels("two-level", logs, { fields: ["status", "host"], radix: 1024, average: "lat" }),
  {
    name: "filtered-sum",
    dataSet: logs,
    request: { query: { range: { bytes: { gte: 20_000, lt: 30_000 } } }, aggs: { total: { sum: { field: "lat" } } } },
    rows: { levels: [], values: ["total.value"] },
    scans: ["bytes", "lat"],
    ...bothDialects({
      where: "SELECT sum(lat) FROM docs WHERE bytes >= 20000 AND bytes < 30000",
      "filtered aggregate": "SELECT sum(lat) FILTER (WHERE bytes >= 20000 AND bytes < 30000) FROM docs",
    }),
    polars: {
      where: ({ pl, table }) =>
        table("docs")
          .filter(pl.col("bytes").gtEq(20_000).and(pl.col("bytes").lt(30_000)))
          .select(pl.col("lat").sum()),
    },
  },
  {
    name: "distinct",
    dataSet: logs,
    request: { aggs: { status: { terms: { field: "status" }, aggs: { users: { cardinality: { field: "usr" } } } } } },
    rows: { levels: ["status"], values: ["users.value"] },
    scans: ["status", "usr"],
    duckdb: { bitmap: distinctUsers("bit_count(bitstring_agg(usr))") },
    clickhouse: { distinct: distinctUsers("uniqExact(usr)") },
    polars: {
      distinct: ({ pl, table }) =>
        topTen(group(table("docs"), ["status"], [count(pl), pl.col("usr").nUnique()]), "n", ["status"]),
    },
    polarsEngines: ["in-memory"],
  },
  {
    name: "hourly",
    dataSet: logs,
    request: {
      aggs: {
        ts: { date_histogram: { field: "ts", fixed_interval: "1h" }, aggs: { status: { terms: { field: "status" } } } },
      },
    },
    rows: { levels: ["ts", "status"] },
    scans: ["ts", "status"],
    duckdb: { group: hourly(`ts // ${HOUR}`) },
    clickhouse: { group: hourly(`toUInt32(intDiv(ts, ${HOUR}))`) },
    polars: {
      group: ({ pl, table }) => {
        const hour = pl.col("ts").div(pl.lit(HOUR).cast(pl.Int64)).alias("hour");
        return group(table("docs"), [hour, pl.col("status")], [count(pl)])
          .select(pl.col("hour").mul(HOUR), pl.col("n").sum().over("hour").alias("total"), "status", "n")
          .sort(["hour", "n", "status"], [false, true, false]);
      },
    },
  },
  twoLevels("routes", flights, { fields: ["origin", "destination"], radix: 256, average: "delay" }),
];

export function coreWorkloadsOn(dataSet: DataSet): Workload[] {
  return coreWorkloads.filter((workload) => workload.dataSet === dataSet);
}
