import type { Definition } from "../definition.js";
import { bucketScript, bucketSelector } from "./bucket-script.js";
import { bucketSort } from "./bucket-sort.js";
import { cumulativeSum, derivative, movingFn, serialDiff } from "./series.js";
import { extendedStatsBucket, percentilesBucket, singleValueBucket, statsBucket } from "./siblings.js";

export const PIPELINE_TYPES: readonly [type: string, define: Definition][] = [
  ["avg_bucket", singleValueBucket("avg")],
  ["bucket_script", bucketScript],
  ["bucket_selector", bucketSelector],
  ["bucket_sort", bucketSort],
  ["cumulative_sum", cumulativeSum],
  ["derivative", derivative],
  ["extended_stats_bucket", extendedStatsBucket],
  ["max_bucket", singleValueBucket("max")],
  ["min_bucket", singleValueBucket("min")],
  ["moving_fn", movingFn],
  ["percentiles_bucket", percentilesBucket],
  ["serial_diff", serialDiff],
  ["stats_bucket", statsBucket],
  ["sum_bucket", singleValueBucket("sum")],
];
