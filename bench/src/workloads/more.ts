import type { Expr } from "nodejs-polars";
import { logs, STATUSES } from "../data/data-sets.js";
import { termOf } from "../data/generate.js";
import * as frames from "./frames.js";
import { hitWorkloads } from "./hits.js";
import { numberWorkloads } from "./numbers.js";
import { report } from "./report.js";
import { terms } from "./requests.js";
import { bothDialects, type Packing, packedGroups } from "./sql.js";
import type { Polars, Workload } from "./workload.js";

const { count, group, topTen } = frames;

const status = (code: number): string => termOf(code, STATUSES);

const ZONE = "America/New_York";
/** Every zone's midnight falls on a quarter of an hour, so a peer may group by those and convert only the groups. */
const QUARTER_HOUR = 900_000;

const byDay = (quarter: string, dayOfQuarter: string): string =>
  `SELECT ${dayOfQuarter} AS day, sum(n), sum(total) / sum(n)
   FROM (SELECT ${quarter} AS quarter, count(*) AS n, sum(lat) AS total FROM docs GROUP BY quarter) GROUP BY day ORDER BY day`;

const percentiles = (aggregate: string): string =>
  `SELECT status, n, p[1], p[2], p[3] FROM (SELECT status, count(*) AS n, ${aggregate} AS p FROM docs GROUP BY status)
   ORDER BY n DESC, status LIMIT 10`;

const significant = (counts: string): string =>
  `WITH sizes AS (SELECT count(*) FILTER (WHERE status = 0) AS hits, count(*) AS total FROM docs)
   SELECT usr, f, bg, (f / hits - bg / total) * ((f / hits) / (bg / total)) AS score FROM (${counts}) AS counts, sizes
   WHERE f >= 3 AND score > 0 ORDER BY score DESC, usr LIMIT 10`;

const namedFilters: { name: string; query: object; sql: string; polars(pl: Polars): Expr }[] = [
  {
    name: "large",
    query: { range: { bytes: { gte: 90_000 } } },
    sql: "bytes >= 90000",
    polars: (pl) => pl.col("bytes").gtEq(90_000),
  },
  {
    name: "slow",
    query: { bool: { filter: [{ range: { lat: { gt: 200 } } }, { range: { bytes: { lt: 50_000 } } }] } },
    sql: "lat > 200 AND bytes < 50000",
    polars: (pl) => pl.col("lat").gt(200).and(pl.col("bytes").lt(50_000)),
  },
  { name: "status", query: { term: { status: status(3) } }, sql: "status = 3", polars: (pl) => pl.col("status").eq(3) },
];

const statusHost: Packing = { fields: ["status", "host"], radix: 1024 };
const hostStatus: Packing = { fields: ["host", "status"], radix: STATUSES };

export const moreWorkloads: Workload[] = [
  {
    name: "numeric-terms",
    dataSet: logs,
    request: { aggs: terms("bytes", 10) },
    rows: { levels: ["bytes"] },
    scans: ["bytes"],
    ...bothDialects({ group: "SELECT bytes, count(*) AS n FROM docs GROUP BY bytes ORDER BY n DESC, bytes LIMIT 10" }),
    polars: { group: ({ pl, table }) => topTen(group(table("docs"), ["bytes"], [count(pl)]), "n", ["bytes"]) },
    polarsEngines: ["streaming", "in-memory"],
  },
  {
    name: "multi-terms",
    dataSet: logs,
    request: { aggs: { pair: { multi_terms: { terms: [{ field: "status" }, { field: "host" }] } } } },
    rows: { levels: [{ name: "pair", keys: ["status", "host"] }] },
    scans: ["status", "host"],
    duckdb: {
      group: "SELECT status, host, count(*) AS n FROM docs GROUP BY ALL ORDER BY n DESC, status, host LIMIT 10",
    },
    clickhouse: { "packed key": `${packedGroups(statusHost)} ORDER BY n2 DESC, packed LIMIT 10` },
    polars: {
      "packed key": (context) =>
        topTen(frames.packedGroups(context, statusHost), "n2", ["packed"]).select("k1", "k2", "n2"),
    },
  },
  {
    name: "composite",
    dataSet: logs,
    request: {
      aggs: {
        page: {
          composite: { size: 1000, sources: ["host", "status"].map((field) => ({ [field]: { terms: { field } } })) },
          aggs: { total: { sum: { field: "bytes" } } },
        },
      },
    },
    rows: { levels: [{ name: "page", keys: ["host", "status"] }], values: ["total.value"] },
    scans: ["host", "status", "bytes"],
    duckdb: {
      group: "SELECT host, status, count(*), sum(bytes) FROM docs GROUP BY ALL ORDER BY host, status LIMIT 1000",
    },
    clickhouse: { "packed key": `${packedGroups(hostStatus, ["sum(bytes) AS total"])} ORDER BY packed LIMIT 1000` },
    polars: {
      "packed key": (context) =>
        frames
          .packedGroups(context, hostStatus, [context.pl.col("bytes").cast(context.pl.Int64).sum()])
          .sort("packed")
          .head(1000)
          .select("k1", "k2", "n2", "bytes"),
    },
  },
  {
    name: "significant",
    dataSet: logs,
    request: { query: { term: { status: status(0) } }, aggs: { usr: { significant_terms: { field: "usr" } } } },
    rows: { levels: ["usr"], values: ["bg_count", "score"] },
    ...bothDialects({
      "one pass": significant(
        "SELECT usr, count(*) FILTER (WHERE status = 0) AS f, count(*) AS bg FROM docs GROUP BY usr",
      ),
      survivors:
        significant(`WITH fg AS MATERIALIZED (SELECT usr, count(*) AS f FROM docs WHERE status = 0 GROUP BY usr HAVING f >= 3)
        SELECT usr, f, bg FROM (SELECT usr, count(*) AS bg FROM docs WHERE usr IN (SELECT usr FROM fg) GROUP BY usr) AS b JOIN fg USING (usr)`),
    }),
    polars: {
      "one pass": ({ pl, table }) => {
        const hit = pl.col("status").eq(0);
        const share = (name: string): Expr => pl.col(name).cast(pl.Float64).div(pl.col(name).sum());
        const score = share("f")
          .sub(share("bg"))
          .mul(share("f").div(share("bg")))
          .alias("score");
        const scored = group(table("docs"), ["usr"], [hit.sum().alias("f"), count(pl, "bg")]).withColumns(score);
        return topTen(scored.filter(pl.col("f").gtEq(3).and(pl.col("score").gt(0))), "score", ["usr"]);
      },
    },
  },
  {
    name: "percentiles",
    dataSet: logs,
    request: {
      aggs: terms("status", 10, { p: { percentiles: { field: "lat", percents: [50, 95, 99], keyed: false } } }),
    },
    rows: { levels: ["status"], values: ["p.values.0.value", "p.values.1.value", "p.values.2.value"] },
    duckdb: { group: percentiles("quantile_cont(lat, [0.5, 0.95, 0.99])") },
    clickhouse: { group: percentiles("quantilesExactInclusive(0.5, 0.95, 0.99)(lat)") },
    polars: {
      group: ({ pl, table }) => {
        const quantiles = [0.5, 0.95, 0.99].map((q) => pl.col("lat").quantile(q, "linear").alias(`p${q}`));
        return topTen(group(table("docs"), ["status"], [count(pl), ...quantiles]), "n", ["status"]);
      },
    },
    polarsEngines: ["in-memory"],
  },
  {
    name: "daily-zoned",
    dataSet: logs,
    request: {
      aggs: {
        ts: {
          date_histogram: { field: "ts", calendar_interval: "day", time_zone: ZONE },
          aggs: { mean: { avg: { field: "lat" } } },
        },
      },
    },
    rows: { levels: ["ts"], values: ["mean.value"] },
    scans: ["ts", "lat"],
    duckdb: {
      quarters: byDay(
        `ts // ${QUARTER_HOUR}`,
        `epoch_ms(timezone('${ZONE}', date_trunc('day', timezone('${ZONE}', to_timestamp(quarter * 900)))))`,
      ),
    },
    clickhouse: {
      quarters: byDay(
        `intDiv(ts, ${QUARTER_HOUR})`,
        `toInt64(toStartOfDay(toDateTime(quarter * 900, '${ZONE}'))) * 1000`,
      ),
      days: `SELECT toInt64(toDateTime(day, '${ZONE}')) * 1000 AS key, n, mean FROM (SELECT toDate(toDateTime(intDiv(ts, 1000), '${ZONE}')) AS day,
        count(*) AS n, avg(lat) AS mean FROM docs GROUP BY day) ORDER BY key`,
    },
    polars: {
      quarters: ({ pl, table }) => {
        const quarter = pl.col("ts").div(pl.lit(QUARTER_HOUR).cast(pl.Int64));
        const instant = pl.col("ts").mul(QUARTER_HOUR).cast(pl.Datetime("ms", "UTC"));
        const day = instant.dt.convertTimeZone(ZONE).dt.truncate("1d").cast(pl.Int64);
        const quarters = group(table("docs"), [quarter], [count(pl), pl.col("lat").sum()]);
        const [n, total] = [pl.col("n").sum(), pl.col("lat").sum()];
        return group(quarters, [day], [n, total.div(n)]).sort("ts");
      },
    },
  },
  {
    name: "bool-query",
    dataSet: logs,
    request: {
      query: {
        bool: {
          filter: [{ terms: { status: [1, 4, 6].map(status) } }, { range: { bytes: { gte: 10_000 } } }],
          must_not: [{ range: { lat: { lt: 20 } } }],
          should: [{ range: { bytes: { lt: 40_000 } } }, { range: { lat: { gte: 150 } } }],
          minimum_should_match: 1,
        },
      },
      aggs: terms("host", 10),
    },
    rows: { levels: ["host"] },
    scans: ["status", "bytes", "lat", "host"],
    ...bothDialects({
      where: `SELECT host, count(*) AS n FROM docs WHERE status IN (1, 4, 6) AND bytes >= 10000 AND NOT lat < 20
        AND (bytes < 40000 OR lat >= 150) GROUP BY host ORDER BY n DESC, host LIMIT 10`,
    }),
    polars: {
      where: ({ pl, table }) => {
        const [bytes, lat] = [pl.col("bytes"), pl.col("lat")];
        const statuses = pl.anyHorizontal([1, 4, 6].map((code) => pl.col("status").eq(code)));
        const matches = statuses
          .and(bytes.gtEq(10_000))
          .and(lat.gtEq(20))
          .and(bytes.lt(40_000).or(lat.gtEq(150)));
        return topTen(group(table("docs").filter(matches), ["host"], [count(pl)]), "n", ["host"]);
      },
    },
  },
  {
    name: "filters",
    dataSet: logs,
    request: {
      aggs: {
        named: {
          filters: { filters: Object.fromEntries(namedFilters.map(({ name, query }) => [name, query])) },
          aggs: { mean: { avg: { field: "lat" } } },
        },
      },
    },
    rows: {
      levels: [],
      values: namedFilters.flatMap(({ name }) => [
        `named.buckets.${name}.doc_count`,
        `named.buckets.${name}.mean.value`,
      ]),
    },
    scans: ["status", "bytes", "lat"],
    ...bothDialects({
      "one pass": `SELECT ${namedFilters.map(({ sql }) => `count(*) FILTER (WHERE ${sql}), avg(lat) FILTER (WHERE ${sql})`)} FROM docs`,
      "a pass each": `SELECT * FROM ${namedFilters.map(({ name, sql }) => `(SELECT count(*) AS n_${name}, avg(lat) AS m_${name} FROM docs WHERE ${sql}) AS t_${name}`)}`,
    }),
    polars: {
      "one pass": ({ pl, table }) =>
        table("docs").select(
          ...namedFilters.flatMap(({ name, polars }) => [
            polars(pl).sum().alias(`n_${name}`),
            pl.col("lat").filter(polars(pl)).mean().alias(`m_${name}`),
          ]),
        ),
    },
  },
  ...numberWorkloads,
  report,
  ...hitWorkloads,
];
