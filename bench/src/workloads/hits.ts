import { forum, logs, TOPICS } from "../data/data-sets.js";
import { count, group } from "./frames.js";
import { terms } from "./requests.js";
import { bothDialects } from "./sql.js";
import type { Workload } from "./workload.js";

const SHOWN = ["status", "host", "usr", "bytes", "lat"];
const HOSTS = 1000;

/** `ts` rises with each document, so that it breaks a peer's ties as the order of documents breaks ours. */
const topTen = (order: string): string => `SELECT ${SHOWN} FROM docs ORDER BY ${order} LIMIT 10`;

export const hitWorkloads: Workload[] = [
  {
    name: "sorted",
    dataSet: logs,
    request: { size: 10, sort: "usr" },
    rows: { levels: [], hits: { at: "hits.hits", fields: SHOWN } },
    duckdb: { "by time": topTen("usr, ts"), "by row": topTen("usr, rowid") },
    clickhouse: { "by time": topTen("usr, ts") },
    polars: {
      "by time": ({ table }) =>
        table("docs")
          .sort(["usr", "ts"])
          .head(10)
          .select(...SHOWN),
    },
  },
  {
    name: "latest",
    dataSet: logs,
    request: { size: 10, sort: { ts: "desc" } },
    rows: { levels: [], hits: { at: "hits.hits", fields: SHOWN } },
    ...bothDialects({ top: topTen("ts DESC") }),
    polars: {
      top: ({ table }) =>
        table("docs")
          .sort("ts", true)
          .head(10)
          .select(...SHOWN),
    },
  },
  {
    name: "top-hits",
    dataSet: logs,
    request: {
      aggs: terms("host", HOSTS, {
        slowest: { top_hits: { size: 3, sort: { lat: "desc" }, _source: ["usr", "bytes", "lat"] } },
      }),
    },
    rows: { levels: ["host"], hits: { at: "slowest.hits.hits", fields: ["usr", "bytes", "lat"] } },
    duckdb: {
      "an aggregate a field": `SELECT host, count(*) AS n, arg_max(usr, lat, 3), arg_max(bytes, lat, 3), max(lat, 3)
        FROM docs GROUP BY host ORDER BY n DESC, host`,
      "rows joined back": `WITH best AS (SELECT count(*) AS n, unnest(arg_max(rowid, lat, 3)) AS picked FROM docs GROUP BY host)
        SELECT host, n, usr, bytes, lat FROM best JOIN docs ON docs.rowid = picked ORDER BY n DESC, host, lat DESC`,
      "a floor first": `WITH best AS MATERIALIZED (SELECT host, count(*) AS n, max(lat, 3)[-1] AS least FROM docs GROUP BY host)
        SELECT host, n, usr, bytes, lat FROM best JOIN docs USING (host)
        WHERE lat >= least AND lat >= (SELECT min(least) FROM best) ORDER BY n DESC, host, lat DESC`,
    },
    clickhouse: {
      "a floor first": `WITH best AS (SELECT host, count(*) AS n, -groupArraySorted(3)(-lat)[-1] AS least FROM docs GROUP BY host)
        SELECT host, n, usr, bytes, lat FROM docs JOIN best USING (host) WHERE lat >= least ORDER BY n DESC, host, lat DESC`,
    },
    polars: {
      "a floor first": ({ pl, table }) => {
        const least = pl.col("lat").sort(true).head(3).last().alias("least");
        return table("docs")
          .join(group(table("docs"), ["host"], [count(pl), least]), { on: "host" })
          .filter(pl.col("lat").gtEq(pl.col("least")))
          .sort(["n", "host", "lat"], [true, false, true])
          .select("host", "n", "usr", "bytes", "lat");
      },
    },
  },
  {
    name: "children",
    dataSet: forum,
    request: {
      aggs: terms("topic", TOPICS, {
        answers: { children: { type: "answer" }, aggs: { mean: { avg: { field: "score" } } } },
      }),
    },
    rows: { levels: ["topic"], values: ["answers.doc_count", "answers.mean.value"] },
    ...bothDialects({
      join: `SELECT topic, n, answered, mean FROM (SELECT topic, count(*) AS n FROM questions GROUP BY topic) AS q
        JOIN (SELECT topic, count(*) AS answered, avg(score) AS mean FROM answers JOIN questions USING (thread) GROUP BY topic) AS a
        USING (topic) ORDER BY n DESC, topic`,
      "grouped first": `SELECT topic, count(*) AS n, sum(answered), sum(total) / sum(answered) FROM questions
        LEFT JOIN (SELECT thread, count(*) AS answered, sum(score) AS total FROM answers GROUP BY thread) AS a USING (thread)
        GROUP BY topic ORDER BY n DESC, topic`,
    }),
    polars: {
      join: ({ pl, table }) => {
        const joined = table("answers").join(table("questions"), { on: "thread" });
        const answers = group(joined, ["topic"], [count(pl, "answered"), pl.col("score").mean()]);
        return group(table("questions"), ["topic"], [count(pl)])
          .join(answers, { on: "topic" })
          .sort(["n", "topic"], [true, false]);
      },
    },
  },
];
