import type { FieldValue } from "./common.js";
import type { ExtendedStats, Percentiles, SingleValue, Stats } from "./metric-results.js";

interface Source {
  field: string;
  /** The value of documents that have none. */
  missing?: FieldValue;
}

interface Metric extends Source {
  format?: string;
  value_type?: string;
}

interface Distribution extends Metric {
  keyed?: boolean;
  /** Changes nothing: results are exact. */
  tdigest?: { compression?: number; execution_hint?: string };
  hdr?: { number_of_significant_value_digits?: number };
}

export interface MetricAggregations<Options> {
  min: { options: Metric; result: SingleValue };
  max: { options: Metric; result: SingleValue };
  sum: { options: Metric; result: SingleValue<number> };
  avg: { options: Metric; result: SingleValue };
  value_count: { options: Metric; result: { value: number } };
  cardinality: {
    options: Source & { precision_threshold?: number; execution_hint?: string };
    result: { value: number };
  };
  stats: { options: Metric; result: Stats };
  extended_stats: { options: Metric & { sigma?: number }; result: ExtendedStats };
  weighted_avg: { options: { value: Source; weight: Source; format?: string }; result: SingleValue };
  percentiles: { options: Distribution & { percents?: readonly number[] }; result: Percentiles<Options> };
  percentile_ranks: { options: Distribution & { values: readonly number[] }; result: Percentiles<Options> };
  median_absolute_deviation: { options: Metric & { compression?: number }; result: SingleValue };
}
