import { spawn } from "node:child_process";
import { once } from "node:events";
import { fileURLToPath } from "node:url";
import type { GeneratedData } from "../data/data-set.js";
import { logs } from "../data/data-sets.js";
import { type DocumentAt, documentReader, mappingsOf } from "../data/documents.js";
import { type Call, httpCaller } from "../http.js";
import { unmergedPlan, withIndexes } from "../indexing.js";
import type { Index, Response } from "../library.js";
import { type Comparison, compare, failuresOf } from "../measure/comparison.js";
import { timeOnce } from "../measure/timing.js";
import { printComparisons } from "../report/comparisons.js";
import { figure, printTable, progress } from "../report/format.js";
import { coreWorkloads } from "../workloads/core.js";
import { plainCount } from "../workloads/plain-count.js";
import type { Context, Scenario, ScenarioResult } from "./scenario.js";

const COMMAND = fileURLToPath(new URL("../../../dist/src/cli/main.js", import.meta.url));
/** Of `logs`: the bodies are made beforehand, and wait in memory. */
const SHARE = 0.2;
const BULK_DOCUMENTS = 5000;
const CONNECTIONS = 2;

interface ServerResult extends ScenarioResult {
  documentsPerSecond: Record<string, number>;
  workloads: Comparison[];
}

async function withServer<Value>(threads: number, action: (call: Call) => Promise<Value>): Promise<Value> {
  const args = [COMMAND, "serve", "--port", "0", "--threads", String(threads)];
  const server = spawn(process.execPath, args, { stdio: ["ignore", "pipe", "inherit"] });
  const exited = once(server, "exit");
  const failed = exited.then(([code]) => Promise.reject(new Error(`the server exited with ${code}`)));
  try {
    const [line] = await Promise.race([once(server.stdout, "data"), failed]);
    const { call, close } = httpCaller(new URL(String(line).trim().split(" ").at(-1) as string));
    return await action(call).finally(close);
  } finally {
    server.kill();
    await exited;
  }
}

function bulkBodies(documentAt: DocumentAt, docs: number, withIds: boolean): Buffer[] {
  return Array.from({ length: Math.ceil(docs / BULK_DOCUMENTS) }, (_, batch) => {
    const lines: string[] = [];
    for (let doc = batch * BULK_DOCUMENTS; doc < Math.min(docs, (batch + 1) * BULK_DOCUMENTS); doc++)
      lines.push(JSON.stringify({ index: withIds ? { _id: `log-${doc}` } : {} }), JSON.stringify(documentAt(doc)));
    return Buffer.from(`${lines.join("\n")}\n`);
  });
}

/** Until the documents are searchable, in a new index with the server's default settings. */
async function bulkMs(call: Call, index: string, bodies: Buffer[]): Promise<number> {
  await call("PUT", index, JSON.stringify({ mappings: mappingsOf(logs) }));
  const queue = bodies.values();
  const send = async (): Promise<void> => {
    for (const body of queue) {
      const { errors } = await call<{ errors: boolean }>("POST", `${index}/_bulk`, body);
      if (errors) throw new Error("_bulk refused a document");
    }
  };
  const { ms } = await timeOnce(async () => {
    await Promise.all(Array.from({ length: CONNECTIONS }, send));
    await call("POST", `${index}/_refresh`);
  });
  return ms;
}

/** `_bulk`'s rate, and searches over HTTP against the same in this process. Both indexes are merged to one segment. */
export const server: Scenario = {
  name: "server",
  parts: [],
  async run({ options }: Context): Promise<ServerResult> {
    progress("Sending logs to a server…");
    const data = logs.create(options.scale * SHARE) as GeneratedData;
    const result: ServerResult = { documentsPerSecond: {}, workloads: [], failures: [] };
    await withServer(options.threads, async (call) => {
      for (const [name, withIds] of [["generated", false] as const, ["given", true] as const]) {
        const ms = await bulkMs(call, `/${name}`, bulkBodies(documentReader(data), data.docs, withIds));
        result.documentsPerSecond[name] = (data.docs / ms) * 1000;
        if (!withIds) await call("DELETE", `/${name}`);
      }
      await call("POST", "/given/_forcemerge?max_num_segments=1");
      const served: Pick<Index, "search"> = {
        search: (request) => call<Response>("POST", "/given/_search", JSON.stringify(request)),
      };
      await withIndexes([unmergedPlan(logs, data, options)], async ([{ index }]) => {
        await index.forceMerge({ maxSegments: 1 });
        for (const question of coreWorkloads.filter(({ dataSet }) => dataSet === logs)) {
          const asked = { question, expected: plainCount(data, question) };
          const sides = { baseline: { ...asked, index }, variant: { ...asked, index: served } };
          result.workloads.push(await compare(question.name, sides, options.time));
        }
      });
    });
    const rates = Object.entries(result.documentsPerSecond).map(([ids, rate]) => [ids, figure(rate)]);
    printTable(
      `_bulk of ${figure(data.docs)} logs, over ${CONNECTIONS} connections`,
      ["ids", "documents a second"],
      rates,
    );
    printComparisons("The server", ["in process", "over HTTP"], result.workloads);
    return { ...result, failures: failuresOf("server", result.workloads) };
  },
};
