import { type CollectorSpec, onlyLevel } from "../collect/specs.js";
import type { Survey } from "./survey.js";
import type { Tuning } from "./tuning.js";

/** Under this many rows a table is as fast, and so is one of fewer entries, which stays in the cache. */
const [MIN_ROWS, MIN_ENTRIES] = [2 ** 14, 2 ** 16];
/** Each partition goes through every parent. */
const MAX_PARENTS = 2 ** 14;
const ROWS_PER_PARTITION = 2 ** 15;
const MAX_PARTITIONS = 1024;

/** In how many partitions to count a level of numbers, if its hash would be too large for the cache. */
export function partitionsFor(
  spec: CollectorSpec,
  { parents, values }: { parents: number; values: number },
  { tuning, survey }: { tuning: Tuning; survey: Survey },
): number | undefined {
  const level = onlyLevel(spec);
  if (!level?.hashed || level.keys.kind !== "numbers" || parents < 1 || parents > MAX_PARENTS) return undefined;
  if (spec.kind === "buckets" && (spec.selection.zeros || spec.selection.significance)) return undefined;
  // One table sees early that it has more buckets than a response may.
  if (spec.kind === "buckets" && Number.isFinite(spec.selection.guard?.found)) return undefined;
  if (tuning.partitions !== undefined) return tuning.partitions || undefined;
  if (values < MIN_ROWS || survey.distinctNumbers(level.keys.field.column) * parents < MIN_ENTRIES) return undefined;
  return Math.min(MAX_PARTITIONS, 2 ** Math.max(1, Math.ceil(Math.log2(values / ROWS_PER_PARTITION))));
}
