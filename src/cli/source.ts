import { statSync } from "node:fs";
import { join } from "node:path";
import { Engine } from "../engine/engine.js";
import type { EngineOptions } from "../engine/engine-options.js";
import type { Index } from "../engine/index-handle.js";
import { quote, TermwiseError } from "../errors.js";
import { READ_OPTIONS, type ReadOptions } from "../ingest/load-options.js";
import type { Mappings } from "../types/index.js";
import { EXIT, Failure, flagOf, forCommandLine } from "./exit.js";
import { resolveFieldNames } from "./field-names.js";
import { jsonOption } from "./options.js";
import { Progress } from "./progress.js";

export interface SourceOptions extends ReadOptions {
  mappings?: string;
  index?: string;
  threads?: number;
  memoryLimit?: string;
  maxBuckets?: number;
}

/** Up to this size, a file is read before a worker would have started. */
const SMALL_BYTES = 2 ** 20;

export const DEFAULT_INDEX = "data";

export function statOf(path: string): ReturnType<typeof statSync> {
  try {
    return statSync(path);
  } catch {
    return undefined;
  }
}

function isSmall(files: readonly string[]): boolean {
  const sizes = files.map((file) => statOf(file)).map((stat) => (stat?.isFile() ? Number(stat.size) : Infinity));
  return sizes.reduce((sum, size) => sum + size, 0) <= SMALL_BYTES;
}

export function engineOptions({
  threads,
  memoryLimit,
  maxBuckets,
  data,
}: SourceOptions & { data?: string }): EngineOptions {
  return { threads, memoryLimit: Number(memoryLimit) || memoryLimit, maxBuckets, dataDir: data };
}

/** Runs `action` with an engine, and with a signal that Ctrl-C aborts. A second Ctrl-C ends the process at once. */
export async function withEngine(
  files: readonly string[],
  options: SourceOptions & { data?: string },
  action: (engine: Engine, signal: AbortSignal) => Promise<void>,
): Promise<void> {
  const engine = new Engine(engineOptions({ threads: isSmall(files) ? 0 : undefined, ...options }));
  const controller = new AbortController();
  process.once("SIGINT", () => controller.abort(new Failure(EXIT.interrupted, "interrupted")));
  try {
    await action(engine, controller.signal);
  } finally {
    await engine.close();
  }
}

export function mappingsOf({ mappings }: SourceOptions): Mappings | undefined {
  return mappings === undefined ? undefined : (jsonOption("--mappings", mappings) as Mappings);
}

/** Loads files, with progress and warnings on standard error. Returns the number of rows. */
export async function loadFiles(
  index: Index,
  files: readonly string[],
  options: SourceOptions,
  signal: AbortSignal,
): Promise<number> {
  const read = Object.fromEntries(Object.entries(options).filter(([name]) => Object.hasOwn(READ_OPTIONS, name)));
  const progress = new Progress();
  try {
    const inputs = files.map((file) => (file === "-" ? process.stdin : file));
    const { rows, warnings } = await index.load(inputs, {
      ...read,
      signal,
      onProgress: (state) => progress.show(state),
    });
    progress.clear();
    for (const warning of warnings) process.stderr.write(`termwise: warning: ${forCommandLine(warning)}\n`);
    return rows;
  } catch (error) {
    progress.clear();
    throw error instanceof TermwiseError && error.type === "parse_exception"
      ? new Failure(EXIT.badData, error.message)
      : error;
  }
}

async function openStored(engine: Engine, folder: string, name: string | undefined): Promise<Index> {
  const names = await engine.listIndexes();
  if (name !== undefined || names.length === 1) return engine.openIndex(name ?? names[0]);
  if (names.length === 0) throw new Failure(EXIT.noInput, `${quote(folder)} holds no index`);
  throw new Failure(EXIT.usage, `${quote(folder)} holds several indexes; pick one of ${names.join(", ")} with --index`);
}

/** Runs `action` on the documents of some files, or of one data folder. */
export function withIndex(
  files: readonly string[],
  options: SourceOptions,
  action: (index: Index, signal: AbortSignal) => Promise<void>,
): Promise<void> {
  const folder = files.find((file) => statOf(file)?.isDirectory());
  if (folder !== undefined && !statOf(join(folder, "indexes"))?.isDirectory()) {
    throw new Failure(
      EXIT.noInput,
      `${quote(folder)} is a folder that "termwise index" did not make; name the files in it`,
    );
  }
  if (folder !== undefined && files.length > 1)
    throw new Failure(EXIT.usage, `the data folder ${quote(folder)} cannot go with other inputs`);
  const forFiles = Object.entries(options).find(
    ([name, value]) =>
      name === "mappings" ||
      (Object.hasOwn(READ_OPTIONS, name) && value !== READ_OPTIONS[name as keyof ReadOptions].default),
  );
  if (folder !== undefined && forFiles)
    throw new Failure(EXIT.usage, `${flagOf(forFiles[0])} is for reading files; give it to "termwise index" instead`);
  if (folder === undefined && options.index !== undefined)
    process.stderr.write("termwise: warning: --index picks an index in a data folder, and does nothing for files\n");
  return withEngine(files, { ...options, data: folder }, async (engine, signal) => {
    const index = await (folder === undefined
      ? engine.createIndex(DEFAULT_INDEX, { mappings: mappingsOf(options) })
      : openStored(engine, folder, options.index));
    const isEmpty = folder === undefined && (await loadFiles(index, files, options, signal)) === 0;
    // A file without rows may name no field, and still has an answer: nothing.
    if (!isEmpty) resolveFieldNames(index.core.mappings);
    await action(index, signal);
  });
}
