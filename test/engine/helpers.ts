import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readdirSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";
import { onTestFinished } from "vitest";
import { Engine, type EngineOptions, type Index, type Query, TermwiseError } from "../../src/index.js";

/** An engine that is closed when the test ends. */
export function newEngine(options: EngineOptions = {}) {
  const engine = new Engine({ threads: 0, ...options });
  onTestFinished(() => engine.close().catch(() => {}));
  return engine;
}

export function newFolder() {
  const folder = mkdtempSync(join(tmpdir(), "termwise-test-"));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

export const filesOf = (dataDir: string, name: string) => readdirSync(join(dataDir, "indexes", name)).sort();

export function times<Item>(count: number, item: (i: number) => Item) {
  return Array.from({ length: count }, (_, i) => item(i));
}

/** Each term of a field, with its number of documents. */
export async function counts(index: Index, field = "k", query?: Query) {
  const { aggregations } = await index.search({ size: 0, query, aggs: { all: { terms: { field, size: 60_000 } } } });
  return Object.fromEntries(aggregations.all.buckets.map(({ key, doc_count }) => [key, doc_count]));
}

export const total = async (index: Index) => (await index.search({ size: 0 })).hits.total?.value;

export const usedBytes = async (index: Index) => (await index.stats()).memory.used_in_bytes;

/** Waits until no background merge is due. */
export async function merged({ core }: Index) {
  for (let head: unknown; head !== core.publisher.head; await core.merger.settled()) head = core.publisher.head;
}

/** The TermwiseError that a call rejects with. */
export async function refusal(call: Promise<unknown>) {
  const outcome = await call.then(
    () => "success",
    (error) => error,
  );
  if (outcome instanceof TermwiseError) return outcome;
  throw new Error("expected a TermwiseError", { cause: outcome });
}

/** Holds back a pool's tasks of one kind. `reached` settles when the first is asked for. */
export function holdTasks({ core }: Index, name: string) {
  const { pool } = core.runtime;
  const run = pool.run.bind(pool);
  let [release, reach] = [() => {}, () => {}];
  const released = new Promise<void>((resolve) => (release = resolve));
  const reached = new Promise<void>((resolve) => (reach = resolve));
  pool.run = async (task, input, client) => {
    if (task === name) {
      reach();
      await released;
    }
    return run(task, input, client);
  };
  onTestFinished(release);
  return { reached, release };
}

/** Runs a script of ./children, which prints lines of JSON. `prefix` is a command to run it under. */
export function startChild(script: string, args: string[], prefix: string[] = []) {
  const path = fileURLToPath(new URL(`children/${script}.js`, import.meta.url));
  const [command, ...rest] = [...prefix, process.execPath, path, ...args];
  const child: ChildProcess = spawn(command, rest, { stdio: ["ignore", "pipe", "inherit"] });
  const lines: unknown[] = [];
  const reader = createInterface({ input: child.stdout as NodeJS.ReadableStream });
  reader.on("line", (line) => lines.push(JSON.parse(line)));
  const ended = once(child, "close").then(([status, signal]) => status ?? signal);
  const kill = () => {
    child.kill("SIGKILL");
    return ended;
  };
  onTestFinished(async () => void (await kill()));
  return { child, lines, spoke: once(reader, "line"), ended, kill };
}
