import type { Choice, Direction, Named, OneOrMany } from "./common.js";
import type { ExtendedStats, Percentiles, SingleValue, Stats } from "./metric-results.js";

type GapPolicy = Choice<"skip" | "insert_zeros" | "keep_values">;

/** An expression of arithmetic, comparisons, logic, `params.x` and `Math` functions. */
type Script = string | { source: string; params?: Named<number | boolean>; lang?: string };

interface Pipeline {
  /** A path such as `days>sales`, `stats.max` or `_count`. */
  buckets_path: OneOrMany<string>;
  gap_policy?: GapPolicy;
  format?: string;
}

interface Scripted {
  /** A path for each of the script's `params`. */
  buckets_path: Named<string> | OneOrMany<string>;
  script: Script;
  gap_policy?: GapPolicy;
}

interface BucketSort {
  sort?: OneOrMany<string | Named<Direction | { order?: Direction }>>;
  from?: number;
  size?: number;
  gap_policy?: GapPolicy;
}

type Extreme = SingleValue & { keys: string[] };

/** A result of undefined is left out of some buckets, and one of never is in none. */
export interface PipelineAggregations<Options> {
  avg_bucket: { options: Pipeline; result: SingleValue };
  sum_bucket: { options: Pipeline; result: SingleValue<number> };
  min_bucket: { options: Pipeline; result: Extreme };
  max_bucket: { options: Pipeline; result: Extreme };
  stats_bucket: { options: Pipeline; result: Stats };
  extended_stats_bucket: { options: Pipeline & { sigma?: number }; result: ExtendedStats };
  percentiles_bucket: {
    options: Pipeline & { percents?: readonly number[]; keyed?: boolean };
    result: Percentiles<Options>;
  };
  derivative: {
    options: Pipeline & { unit?: string };
    result: (SingleValue & { normalized_value?: number | null; normalized_value_as_string?: string }) | undefined;
  };
  cumulative_sum: { options: Omit<Pipeline, "gap_policy">; result: SingleValue<number> };
  serial_diff: { options: Pipeline & { lag?: number }; result: SingleValue | undefined };
  moving_fn: {
    options: Pipeline & { window: number; script: Script; shift?: number };
    result: SingleValue | undefined;
  };
  bucket_script: { options: Scripted & { format?: string }; result: SingleValue | undefined };
  bucket_selector: { options: Scripted; result: never };
  bucket_sort: { options: BucketSort; result: never };
}
