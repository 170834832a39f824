/** The tests that do not pass, by the reason why. */
export const KNOWN_FAILURES = {
  "Elasticsearch has removed this option.": [
    "aggregations/10_histogram.yml: Deprecated _time order",
    "aggregations/230_composite.yml: Composite aggregation with format",
  ],
  "Range fields cannot be aggregated.": [
    "aggregations/10_histogram.yml: date_histogram on range",
    "aggregations/10_histogram.yml: date_histogram on range with offset",
    "aggregations/10_histogram.yml: histogram with hard bounds",
    "aggregations/360_date_histogram.yml: date_histogram on range with hard bounds",
  ],
  "The profile has our own phases, not the names of Java classes.": [
    "aggregations/10_histogram.yml: histogram profiler",
    "aggregations/10_histogram.yml: date_histogram profiler",
    "aggregations/10_histogram.yml: date_histogram profiler shows filter rewrite info",
    "aggregations/170_cardinality_metric.yml: profiler string",
    "aggregations/170_cardinality_metric_unsigned.yml: profiler unsigned_long",
    "aggregations/170_cardinality_metric_unsigned.yml: profiler double",
    "aggregations/170_cardinality_metric_unsigned.yml: profiler string",
    "aggregations/20_terms.yml: string profiler via global ordinals",
    "aggregations/20_terms.yml: string profiler via map",
    "aggregations/20_terms.yml: numeric profiler",
    "aggregations/230_composite.yml: composite aggregation date_histogram profile shows filter rewrite info",
    "aggregations/330_auto_date_histogram.yml: auto_date_histogram profile shows filter rewrite info",
    "aggregations/360_date_histogram.yml: Date histogram aggregation w/ shared field range test",
    "aggregations/40_range.yml: Double range profiler shows filter rewrite info",
  ],
  "It expects a partial result from one failed shard; here the whole request is refused.": [
    "aggregations/190_percentiles_hdr_metric.yml: Negative values test",
  ],
  "A field cannot be long in one searched index and unsigned_long in another.": [
    "aggregations/20_terms.yml: Mixing longs, unsigned  long and doubles",
  ],
  "Geographic aggregations are not supported.": [
    "aggregations/340_geo_distance.yml: basic",
    "aggregations/340_geo_distance.yml: avg_bucket",
  ],
  "Elasticsearch refuses this option or value.": [
    "aggregations/370_multi_terms.yml: min_doc_count",
    "aggregations/70_adjacency_matrix.yml: Show only intersections",
  ],
  "It expects the inexact count of shard_size 1; ours is exact.": [
    "aggregations/370_multi_terms.yml: sum_other_doc_count",
  ],
  "There is no request cache to report on.": [
    "aggregations/50_filter.yml: Filter aggs with terms lookup and ensure it's cached",
    "aggregations/50_filter.yml: Filter aggs no lookup and ensure it's cached",
  ],
  "significant_text is not supported.": [
    "aggregations/90_sig_text.yml: Default index",
    "aggregations/90_sig_text.yml: Dedup noise",
    "aggregations/90_sig_text_field_match_only_text.yml: Default index",
    "aggregations/90_sig_text_field_match_only_text.yml: Dedup noise",
  ],
};
