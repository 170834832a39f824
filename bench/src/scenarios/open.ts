import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { GeneratedData } from "../data/data-set.js";
import { logs } from "../data/data-sets.js";
import { mappingsOf } from "../data/documents.js";
import { speltParquet } from "../data/spelt-parquet.js";
import { type Engine, type Index, newEngine } from "../library.js";
import { answerOf, differenceOf } from "../load/answers.js";
import { median, timeOnce } from "../measure/timing.js";
import { figure, printTable, progress } from "../report/format.js";
import { terms } from "../workloads/requests.js";
import type { Context, Scenario, ScenarioResult } from "./scenario.js";

const OPENINGS = 5;

/** It reads every column. */
const REQUEST = {
  size: 0,
  aggs: {
    ...terms("status", 8, Object.fromEntries(["bytes", "lat", "ts"].map((field) => [field, { avg: { field } }]))),
    ...terms("host", 10),
    ...terms("usr", 10),
  },
};

interface OpenResult extends ScenarioResult {
  loadMs: number;
  commitMs: number;
  openMs: number[];
  bytes: number;
  speedup: number;
}

async function withEngine<Value>(options: object, action: (engine: Engine) => Promise<Value>): Promise<Value> {
  globalThis.gc?.();
  const engine = await newEngine(options);
  try {
    return await action(engine);
  } finally {
    await engine.close();
  }
}

const answer = async (index: Index): Promise<object> => answerOf(await index.search(REQUEST));

/** Both times start from a new engine, so both include starting the workers. Both files are in the system's cache. */
export const open: Scenario = {
  name: "open",
  parts: [],
  async run({ options: { threads, scale } }: Context): Promise<OpenResult> {
    progress("Writing logs as Parquet…");
    const parquet = await speltParquet(logs, logs.create(scale) as GeneratedData);
    const dataDir = mkdtempSync(join(tmpdir(), "termwise-bench-open-"));
    try {
      const { expected, ...loading } = await withEngine({ threads, dataDir }, async (engine) => {
        const { value: index, ms: loadMs } = await timeOnce(async () => {
          const created = await engine.createIndex("logs", { mappings: mappingsOf(logs) });
          await created.load(parquet);
          return created;
        });
        const { ms: commitMs } = await timeOnce(() => index.commit());
        return {
          loadMs,
          commitMs,
          bytes: (await index.stats()).segments.memory_in_bytes,
          expected: await answer(index),
        };
      });
      const result: OpenResult = { ...loading, openMs: [], speedup: 0, failures: [] };
      while (result.openMs.length < OPENINGS) {
        await withEngine({ threads, dataDir }, async (engine) => {
          const { value: index, ms } = await timeOnce(() => engine.openIndex("logs"));
          const difference = differenceOf(await answer(index), expected);
          if (difference) result.failures.push(`open: after opening, ${difference.slice(1)}`);
          result.openMs.push(ms);
        });
      }
      const openMs = median(result.openMs);
      result.speedup = result.loadMs / openMs;
      printTable(
        `logs, ${figure(result.bytes / 2 ** 20)} MiB stored: opening is ${figure(result.speedup)} times as fast as loading`,
        ["", "ms"],
        Object.entries({ "load from Parquet": result.loadMs, commit: result.commitMs, "open, median": openMs }).map(
          ([name, ms]) => [name, figure(ms)],
        ),
      );
      return result;
    } finally {
      rmSync(dataDir, { recursive: true, force: true });
    }
  },
};
