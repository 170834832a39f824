import { TermwiseError } from "../errors.js";
import type { Measure } from "./collector.js";
import type { Significance } from "./significance.js";

export type Criterion = { descending: boolean } & (
  | { by: "count" }
  | { by: "key"; level: number }
  | { by: "measure"; measure: Measure }
  | { by: "script"; script: OrderScript }
  | { by: "score" }
);

/** A `bucket_script` that buckets are ordered by. */
export interface OrderScript {
  source: string;
  lang?: "painless" | "expression";
  params: [name: string, value: number | boolean | null][];
  variables: [name: string, measure: Measure][];
  gapPolicy: "skip" | "insert_zeros" | "keep_values";
  place: string;
}

/** Which of a parent's buckets survive, and in what order. */
export interface Selection {
  minCount: number;
  maxCount: number;
  /** It ends in every key, so that no two buckets tie. */
  order: Criterion[];
  limit: number;
  /** Only buckets that come after these criteria count. */
  after?: BigInt64Array;
  significance?: Significance;
  /** Whether the response shows how many buckets there were in all. */
  countsBuckets?: boolean;
  /** Keys, best first, that every parent has a bucket for even without a document; but for the parents in `except`. */
  zeros?: { keys: Uint32Array | BigInt64Array; except?: Uint8Array };
  /** Stops early once the response is bound to have too many buckets: when more than this are found, or selected. */
  guard?: { found: number; selected: number; maxBuckets: number; place: string };
}

export function tooManyBuckets({ maxBuckets, place }: { maxBuckets: number; place: string }): TermwiseError {
  return new TermwiseError(
    "too_many_buckets_exception",
    `${place}: the response would have more than ${maxBuckets} buckets; ask for fewer, or raise maxBuckets`,
  );
}

/** Whether it is the default order, most frequent first. */
export function wantsTopCounts({
  order,
  maxCount,
  after,
  zeros,
}: Pick<Selection, "order" | "maxCount" | "after" | "zeros">): boolean {
  const [first, second] = order;
  const isDefault = first.by === "count" && first.descending && second.by === "key" && !second.descending;
  return isDefault && maxCount === Infinity && !after && !zeros;
}
