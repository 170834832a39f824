// A program: loads one file with one contender, and prints what that took.
import { existsSync, readFileSync } from "node:fs";
import { sqlString } from "../peers/peer.js";

export interface LoadRequest {
  contender: "termwise" | "duckdb";
  file: string;
  /** Only for the summary: both contenders infer the types. */
  fields: Record<string, string>;
  threads: number;
}

export interface LoadRun {
  ms: number;
  peakBytes: number;
  indexBytes?: number;
  /** The number of rows, then each keyword's cardinality, each date's range and each number's sum. */
  summary: number[];
}

const METRICS: Record<string, [termwise: string, duckdb: string][]> = {
  keyword: [["cardinality", "count(DISTINCT $)"]],
  date: [
    ["min", "epoch_ms(min($))"],
    ["max", "epoch_ms(max($))"],
  ],
  integer: [["sum", "sum($)"]],
  double: [["sum", "fsum($)"]],
};

/** On Linux, `maxRSS` starts from the parent's. */
function peakBytes(): number {
  const status = existsSync("/proc/self/status") ? readFileSync("/proc/self/status", "utf8") : "";
  return Number(/VmHWM:\s*(\d+)/.exec(status)?.[1] ?? process.resourceUsage().maxRSS) * 1024;
}

async function termwise({ file, fields, threads }: LoadRequest): Promise<LoadRun> {
  const { Engine } = await import(new URL("../../../dist/src/index.js", import.meta.url).href);
  const start = performance.now();
  const engine = new Engine({ threads });
  const index = await engine.createIndex("loaded");
  const { rows } = await index.load(file);
  const measured = { ms: performance.now() - start, peakBytes: peakBytes() };
  const indexBytes = (await index.stats()).segments.memory_in_bytes;
  const summary = [rows];
  for (const [field, type] of Object.entries(fields)) {
    for (const [metric] of METRICS[type]) {
      summary.push((await index.search({ size: 0, aggs: { it: { [metric]: { field } } } })).aggregations.it.value);
    }
  }
  await engine.close();
  return { ...measured, indexBytes, summary };
}

async function duckdb({ file, fields, threads }: LoadRequest): Promise<LoadRun> {
  const { DuckDBInstance } = await import("@duckdb/node-api");
  const instance = await DuckDBInstance.create(":memory:", { threads: String(Math.max(1, threads)) });
  const connection = await instance.connect();
  const start = performance.now();
  await connection.run(`CREATE TABLE loaded AS FROM ${sqlString(file)}`);
  const measured = { ms: performance.now() - start, peakBytes: peakBytes() };
  const metrics = Object.entries(fields).flatMap(([field, type]) =>
    METRICS[type].map(([, sql]) => sql.replace("$", field)),
  );
  const [row] = (await connection.runAndReadAll(`SELECT count(*), ${metrics} FROM loaded`)).getRows();
  return { ...measured, summary: row.map(Number) };
}

const request: LoadRequest = JSON.parse(process.argv[2]);
console.log(JSON.stringify(await { termwise, duckdb }[request.contender](request)));
