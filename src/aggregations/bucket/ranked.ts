import * as v from "valibot";
import type { BucketRows } from "../../collect/results.js";
import type { Selection } from "../../collect/selection.js";
import { allOf, type Filter } from "../../query/filter.js";
import { choice, flag, integer, type options, type Schema } from "../../schema.js";
import { singleBucket, skipRows } from "../arrange.js";
import type { AggregationContext, Bucket, BucketPlan } from "../definition.js";
import { orderOption, parseOrder } from "../order.js";
import type { ValueSource } from "../sources/value-source.js";

const MAX_SIZE = 2 ** 31 - 1;

/** Options of the terms family. Results are exact, so those for shards are validated and change nothing. */
export const sizeOptions = {
  size: v.optional(integer(1, MAX_SIZE), 10),
  shard_size: v.optional(integer(1, MAX_SIZE)),
  shard_min_doc_count: v.optional(integer(0)),
  execution_hint: v.optional(choice(["map", "global_ordinals"])),
};

export const rankingOptions = {
  ...sizeOptions,
  order: v.optional(orderOption),
  collect_mode: v.optional(choice(["depth_first", "breadth_first"])),
  show_term_doc_count_error: v.optional(flag),
  from: v.optional(integer(0, MAX_SIZE), 0),
  total_buckets: v.optional(flag),
  other_bucket: v.optional(flag),
};

type OutputOf<Of> = Of extends Schema<infer Output> ? Output : never;
type RankingOptions = OutputOf<ReturnType<typeof options<typeof rankingOptions>>> & { min_doc_count: number };

interface Keys {
  sources: ValueSource[];
  /** Whether each source gives documents without a value a key too. */
  hasMissing: boolean[];
  bucket(rows: BucketRows, row: number): Bucket;
}

/** The documents that have a value and are in no returned bucket. */
function attachOther(context: AggregationContext, { sources, hasMissing }: Keys): void {
  const required = sources
    .filter((_, i) => !hasMissing[i])
    .map(({ field }): Filter => ({ kind: "exists", column: field.column }));
  const set = context.docSet(allOf(required));
  const { self, resources } = context;
  const plan = singleBucket(context, {
    fanOut: 1,
    spec: () => ({ kind: "unrouted", size: 1, set, route: resources.routeTo(self) }),
  });
  context.attach("other", { ...plan, needs: () => [self] });
}

/** What `terms` and `multi_terms` share: the best `size` buckets in some order, and what is known of the rest. */
export function rankedPlan(
  context: AggregationContext,
  given: RankingOptions,
  keys: Keys,
): BucketPlan & { selection(): Pick<Selection, "order" | "limit" | "minCount"> } {
  const { order, orderedBy } = parseOrder(given.order, keys.sources.length, context);
  if (given.other_bucket) attachOther(context, keys);
  return {
    kind: "buckets",
    sources: keys.sources,
    orderedBy,
    collectMode: given.collect_mode,
    selection: () => ({
      order,
      limit: given.from + given.size,
      minCount: given.min_doc_count,
      countsBuckets: given.total_buckets,
    }),
    skips: given.from,
    arrange: (rows) => skipRows(rows, given.from),
    bucket: given.show_term_doc_count_error
      ? (rows, row) => ({ ...keys.bucket(rows, row), doc_count_error_upper_bound: 0 })
      : keys.bucket,
    wrap(buckets, { starts, counts, totals }, parent) {
      let others = totals[parent * 2];
      for (let row = starts[parent]; row < starts[parent + 1]; row++) others -= counts[row];
      const response: Bucket = { doc_count_error_upper_bound: 0, sum_other_doc_count: others, buckets };
      if (given.total_buckets) response.total_buckets = totals[parent * 2 + 1];
      return response;
    },
  };
}
