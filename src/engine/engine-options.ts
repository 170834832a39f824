import { availableParallelism, totalmem } from "node:os";
import { resolve } from "node:path";
import * as v from "valibot";
import { anyObject, check, custom, integer, options } from "../schema.js";
import { DEFAULT_TUNING, type Tuning } from "../search/tuning.js";

export interface EngineOptions {
  /** Worker threads. The default is the machine's parallelism; 0 runs the same code on the calling thread. */
  threads?: number;
  /** The folder that keeps the indexes, which one engine can use at a time. Without it, all is in memory. */
  dataDir?: string;
  /** Bytes, or a size such as "512mb". The default is half of the memory that the process may use. */
  memoryLimit?: number | string;
  /** The most buckets that a response may have. The default is 65,536. */
  maxBuckets?: number;
  /** @internal */
  tuning?: Partial<Tuning>;
}

const MIN_MEMORY_LIMIT = 2 ** 20;
const UNITS = ["b", "kb", "mb", "gb", "tb"];

function bytesOf(size: unknown): number {
  const [, amount, unit] =
    (typeof size === "string" && /^(\d+(?:\.\d+)?) ?([kmgt]?b)$/.exec(size.toLowerCase().replace("ib", "b"))) || [];
  return typeof size === "number" ? size : Number(amount) * 1024 ** UNITS.indexOf(unit);
}

const schema = options({
  threads: v.optional(integer(0, 1024), availableParallelism),
  dataDir: v.optional(
    v.pipe(
      custom<string>("the path of a folder", (path) => typeof path === "string" && path !== "" && !path.includes("\0")),
      v.transform((path) => resolve(path)),
    ),
  ),
  memoryLimit: v.optional(
    v.pipe(
      custom<unknown>(
        'at least 1 MiB, in bytes or as a size such as "512mb"',
        (size) => bytesOf(size) >= MIN_MEMORY_LIMIT,
      ),
      v.transform(bytesOf),
    ),
    () => Math.min(totalmem(), process.constrainedMemory() || Infinity) / 2,
  ),
  maxBuckets: v.optional(integer(0, 2 ** 30), 65_536),
  tuning: v.optional(anyObject),
});

/** @internal */
export function parseEngineOptions(given: unknown): {
  threads: number;
  dataDir?: string;
  memoryLimit: number;
  maxBuckets: number;
  tuning: Tuning;
} {
  const { tuning, ...rest } = check(schema, given, "options", "illegal_argument_exception");
  const forced = Object.entries(tuning ?? {}).filter(([, value]) => value !== undefined);
  return { ...rest, tuning: { ...DEFAULT_TUNING, ...Object.fromEntries(forced) } };
}
