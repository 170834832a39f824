// One workload: check every contender's answer, pick each peer's fastest form, then time them together.
import { deserialize, serialize } from "node:v8";
import type { Tables } from "../data/tables.js";
import type { LoadedIndex } from "../indexing.js";
import type { Response } from "../library.js";
import type { Database, Form, PeerName } from "../peers/peer.js";
import { decodeKeys, findMismatch, type Row, rowsOfColumns, rowsOfResponse } from "../workloads/rows.js";
import type { Workload } from "../workloads/workload.js";
import { type Run, type Timing, timeInterleaved, timeOnce, warmUp } from "./timing.js";

/** The contenders, each holding the workload's data set. */
export interface Contenders {
  termwise?: LoadedIndex;
  /** DuckDB first. */
  databases: Map<PeerName, Database>;
  terms: Tables["terms"];
}

interface Choice {
  form: string;
  trialMs: Record<string, number>;
}

export interface Outcome {
  /** The rows of DuckDB's answer; absent when nothing was checked. */
  checkedRows?: number;
  termwise?: Timing & { firstMs: number };
  peers: Partial<Record<PeerName, Timing & Choice>>;
  /** Contenders that threw or answered wrongly. They are not timed. */
  failures: string[];
}

/** A form's first run is cold and may compile code, so one that comes this near the best is tried again. */
const RETRY_FACTOR = 4;
const COMPILE_MS = 200;
const RETRIES = 3;

type Check = (rows: Row[]) => void;

export async function contest(workload: Workload, contenders: Contenders, timeMs: number): Promise<Outcome> {
  const outcome: Outcome = { peers: {}, failures: [] };
  const entrants: { run: Run; record(timing: Timing): void }[] = [];
  let expected: Row[] | undefined;
  const check: Check = (rows) => {
    expected ??= rows;
    const mismatch = findMismatch(rows, expected);
    if (mismatch) throw new Error(`wrong answer: ${mismatch}`);
  };
  const fail = (name: string, error: unknown): number =>
    outcome.failures.push(`${workload.name}, ${name}: ${error instanceof Error ? error.message : error}`);

  for (const [name, database] of contenders.databases) {
    try {
      const { run, ...choice } = await chooseForm(formsOf(workload, database, contenders.terms), check, timeMs);
      entrants.push({ run, record: (timing) => Object.assign(outcome.peers, { [name]: { ...timing, ...choice } }) });
    } catch (error) {
      fail(name, error);
      if (name === "duckdb") return outcome;
    }
  }
  outcome.checkedRows = expected?.length;

  if (contenders.termwise) {
    const { index } = contenders.termwise;
    const request = { size: 0, ...workload.request };
    const run = (): Promise<Response> => index.search(request);
    try {
      const first = await timeOnce(run);
      const firstMs = first.ms;
      check(rowsOfResponse(first.value, workload.rows));
      entrants.push({ run, record: (timing) => Object.assign(outcome, { termwise: { ...timing, firstMs } }) });
    } catch (error) {
      fail("termwise", error);
    }
  }

  // Packed away, so that no contender pays for collecting the rows that were compared.
  const packed = serialize(expected);
  expected = undefined;
  globalThis.gc?.();
  const runs = entrants.map(({ run }) => run);
  await warmUp(runs, timeMs);
  const timings = await timeInterleaved(runs, timeMs);
  for (const [i, { record }] of entrants.entries()) record(timings[i]);
  if (!outcome.termwise) return outcome;
  // A warm query may take another path than the first.
  try {
    expected = deserialize(packed);
    check(rowsOfResponse((await runs[runs.length - 1]()) as Response, workload.rows));
  } catch (error) {
    fail("termwise, when warm", error);
    outcome.termwise = undefined;
  }
  return outcome;
}

/** A peer's time, like termwise's, runs until its answer is JavaScript values with the keywords as strings. */
function formsOf(workload: Workload, database: Database, terms: Tables["terms"]): Form[] {
  return database.forms(workload).map(({ name, run }) => ({
    name,
    run: async () => decodeKeys(await run(), workload.rows, terms),
  }));
}

async function chooseForm(forms: Form[], check: Check, timeMs: number): Promise<Choice & { run: Run }> {
  const trialMs: Choice["trialMs"] = {};
  for (const { name, run } of forms) {
    try {
      const { value, ms } = await timeOnce(run);
      check(rowsOfColumns(value));
      trialMs[name] = ms;
    } catch (error) {
      throw new Error(`form "${name}": ${error instanceof Error ? error.message : error}`);
    }
  }
  const ranked = (): Form[] => forms.toSorted((a, b) => trialMs[a.name] - trialMs[b.name]);
  const deadline = performance.now() + timeMs;
  for (let retry = 0; retry < RETRIES && performance.now() < deadline; retry++) {
    const limitMs = RETRY_FACTOR * trialMs[ranked()[0].name] + (retry === 0 ? COMPILE_MS : 0);
    const close = forms.filter(({ name }) => trialMs[name] <= limitMs);
    if (close.length === 1) break;
    for (const { name, run } of close) trialMs[name] = Math.min(trialMs[name], (await timeOnce(run)).ms);
  }
  const [best] = ranked();
  return { form: best.name, trialMs, run: best.run };
}
