import { adjacencyMatrix } from "./bucket/adjacency-matrix.js";
import { autoDateHistogram } from "./bucket/auto-date-histogram.js";
import { composite } from "./bucket/composite.js";
import { everything, filter, missing } from "./bucket/filter.js";
import { filters } from "./bucket/filters.js";
import { dateHistogram, histogram } from "./bucket/histogram.js";
import { ipRange } from "./bucket/ip-range.js";
import { children, parent } from "./bucket/join.js";
import { multiTerms } from "./bucket/multi-terms.js";
import { nested, reverseNested } from "./bucket/nested.js";
import { dateRange, range } from "./bucket/range.js";
import { rareTerms } from "./bucket/rare-terms.js";
import { significantTerms } from "./bucket/significant-terms.js";
import { terms } from "./bucket/terms.js";
import type { Definition } from "./definition.js";
import { cardinality } from "./metric/cardinality.js";
import { extendedStats } from "./metric/extended-stats.js";
import { medianAbsoluteDeviation, percentileRanks, percentiles } from "./metric/percentiles.js";
import { singleValue } from "./metric/single-value.js";
import { stats } from "./metric/stats.js";
import { topHits } from "./metric/top-hits.js";
import { topMetrics } from "./metric/top-metrics.js";
import { valueCount } from "./metric/value-count.js";
import { weightedAvg } from "./metric/weighted-avg.js";
import { PIPELINE_TYPES } from "./pipeline/registry.js";

export const AGGREGATION_TYPES: ReadonlyMap<string, Definition> = new Map([
  // Buckets
  ["adjacency_matrix", adjacencyMatrix],
  ["auto_date_histogram", autoDateHistogram],
  ["children", children],
  ["composite", composite],
  ["date_histogram", dateHistogram],
  ["date_range", dateRange],
  ["filter", filter],
  ["filters", filters],
  ["global", everything],
  ["histogram", histogram],
  ["ip_range", ipRange],
  ["missing", missing],
  ["multi_terms", multiTerms],
  ["nested", nested],
  ["parent", parent],
  ["range", range],
  ["rare_terms", rareTerms],
  ["reverse_nested", reverseNested],
  ["significant_terms", significantTerms],
  ["terms", terms],

  // Metrics
  ["avg", singleValue("avg")],
  ["cardinality", cardinality],
  ["extended_stats", extendedStats],
  ["max", singleValue("max")],
  ["median_absolute_deviation", medianAbsoluteDeviation],
  ["min", singleValue("min")],
  ["percentile_ranks", percentileRanks],
  ["percentiles", percentiles],
  ["stats", stats],
  ["sum", singleValue("sum")],
  ["top_hits", topHits],
  ["top_metrics", topMetrics],
  ["value_count", valueCount],
  ["weighted_avg", weightedAvg],

  ...PIPELINE_TYPES,
]);
