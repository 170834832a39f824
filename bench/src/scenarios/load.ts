import { execFile } from "node:child_process";
import { statSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { flights, logs } from "../data/data-sets.js";
import { logsAsText } from "../data/text-files.js";
import { geometricMean, median } from "../measure/timing.js";
import { figure, printTable, progress } from "../report/format.js";
import type { LoadRequest, LoadRun } from "./load-once.js";
import type { Context, Scenario, ScenarioResult } from "./scenario.js";

const ROUNDS = 3;
const MB = 1e6;
/** Peak memory may be twice the finished index and this much more. */
const ALLOWANCE_BYTES = 300 * MB;
const CHILD = fileURLToPath(new URL("load-once.js", import.meta.url));

interface Workload {
  fields: Record<string, string>;
  file(scale: number): string;
}

const WORKLOADS: Record<string, Workload> = {
  "load-csv": { fields: logs.fields, file: (scale) => logsAsText("csv", scale) },
  "load-ndjson": { fields: logs.fields, file: (scale) => logsAsText("ndjson", scale) },
  "load-parquet": {
    fields: { ...flights.fields, distance: "integer", date: "date" },
    file: () => (flights.create(1) as { parquet: string }).parquet,
  },
};

interface Measured {
  name: string;
  fileBytes: number;
  termwiseMs: number | undefined;
  duckdbMs: number | undefined;
  peakBytes: number | undefined;
  indexBytes: number | undefined;
}

/** A process of its own makes each run a first one, and its peak memory its own. */
async function runOnce(request: LoadRequest): Promise<LoadRun> {
  const { stdout } = await promisify(execFile)(process.execPath, [CHILD, JSON.stringify(request)]);
  return JSON.parse(stdout);
}

function agree(left: number[], right: number[]): boolean {
  return (
    left.length === right.length && left.every((value, i) => Math.abs(value - right[i]) <= Math.abs(value) * 1e-12)
  );
}

async function measure(name: string, { options, peers }: Context, failures: string[]): Promise<Measured> {
  const { fields, file } = WORKLOADS[name];
  const request = { file: file(options.scale), fields, threads: options.threads };
  const ours: LoadRun[] = [];
  const theirs: LoadRun[] = [];
  for (let round = 0; round < ROUNDS; round++) {
    if (options.termwise) ours.push(await runOnce({ ...request, contender: "termwise" }));
    if (peers.length > 0) theirs.push(await runOnce({ ...request, contender: "duckdb" }));
  }
  const wrong = theirs.length > 0 && ours.find(({ summary }) => !agree(summary, theirs[0].summary));
  if (wrong) failures.push(`${name}: termwise loaded ${wrong.summary}, and DuckDB ${theirs[0].summary}`);
  const time = (runs: LoadRun[]): number | undefined =>
    runs.length > 0 ? median(runs.map(({ ms }) => ms)) : undefined;
  return {
    name,
    fileBytes: statSync(request.file).size,
    termwiseMs: wrong ? undefined : time(ours),
    duckdbMs: time(theirs),
    peakBytes: ours.length > 0 ? Math.max(...ours.map(({ peakBytes }) => peakBytes)) : undefined,
    indexBytes: ours[0]?.indexBytes,
  };
}

function ratioOf({ termwiseMs, duckdbMs }: Measured): number | undefined {
  return termwiseMs && duckdbMs && termwiseMs / duckdbMs;
}

function rowOf(measured: Measured): string[] {
  const { name, fileBytes, termwiseMs, duckdbMs, peakBytes, indexBytes } = measured;
  const sizes = [fileBytes, indexBytes, peakBytes, indexBytes && indexBytes * 2 + ALLOWANCE_BYTES];
  const times = [figure(termwiseMs), figure(duckdbMs), figure(ratioOf(measured), "×")];
  return [name, ...times, ...sizes.map((bytes) => figure(bytes && bytes / MB))];
}

export const load: Scenario = {
  name: "load",
  parts: Object.keys(WORKLOADS),
  async run(context: Context): Promise<ScenarioResult & { workloads: Measured[] }> {
    const failures: string[] = [];
    const workloads: Measured[] = [];
    for (const name of Object.keys(WORKLOADS).filter((each) => context.selects("load", each))) {
      progress(`${name}…`);
      workloads.push(await measure(name, context, failures));
    }
    const head = ["workload", "termwise", "duckdb", "ratio", "file MB", "index MB", "peak MB", "aim MB"];
    printTable("Loading a file in a new process, with inferred types (median ms)", head, workloads.map(rowOf));
    const ratios = workloads.flatMap((measured) => ratioOf(measured) ?? []);
    if (ratios.length > 1) console.log(`Geometric mean of termwise / DuckDB: ${figure(geometricMean(ratios), "×")}`);
    return { failures, workloads };
  },
};
