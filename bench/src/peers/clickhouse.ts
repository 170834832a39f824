import { Session } from "chdb";
import { type Columns, type Database, type Form, type Peer, sqlString } from "./peer.js";

const SETTINGS = [
  "use_query_cache = 0",
  "use_query_condition_cache = 0",
  "enable_materialized_cte = 1",
  "schema_inference_make_columns_nullable = 0",
  "output_format_json_quote_64bit_integers = 0",
  // Compile on a query's first run, which is not timed, instead of on its fourth.
  "min_count_to_compile_expression = 0",
  "min_count_to_compile_aggregate_expression = 0",
  "min_count_to_compile_sort_description = 0",
];

export function open(threads: number): Peer {
  const session = new Session();
  const version = session.query("SELECT version()", "TSV").trim();
  session.close();
  return { name: "clickhouse", version, load: async (files) => load(files, threads) };
}

/** chdb now and then returns stray bytes after the text, which ends at the first bracket that starts a line. */
function parseColumns(text: string): Columns {
  return JSON.parse(text.slice(0, text.indexOf("\n]") + 2));
}

function load(files: Record<string, string>, threads: number): Database {
  const session = new Session();
  session.query(`SET max_threads = ${threads}, ${SETTINGS}`);
  for (const [table, file] of Object.entries(files)) {
    const path = sqlString(file.replaceAll("\\", "\\\\"));
    session.query(`CREATE TABLE ${table} ENGINE = Memory AS SELECT * FROM file(${path}, Parquet)`);
  }
  return {
    forms: (workload): Form[] =>
      Object.entries(workload.clickhouse).map(([name, sql]) => ({
        name,
        run: async () => parseColumns(session.query(sql, "JSONCompactColumns")),
      })),
    close(): void {
      for (const table of Object.keys(files)) session.query(`DROP TABLE ${table} SYNC`);
      session.close();
    },
  };
}
