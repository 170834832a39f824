import type { Hits, TopMetrics } from "./hits.js";
import type { ExtendedStats, KeyedPercentiles, ListedPercentiles, SingleValue } from "./metric-results.js";

type KeyPart = string | number | boolean | null;

interface BucketFields {
  key?: KeyPart | KeyPart[] | Record<string, KeyPart>;
  key_as_string?: string;
  doc_count: number;
  from?: number | string;
  from_as_string?: string;
  to?: number | string;
  to_as_string?: string;
  score?: number;
  bg_count?: number;
}

type GeneralBucket = BucketFields & GeneralResults;

interface ResultFields extends Partial<SingleValue & ExtendedStats> {
  /** A list, or an object if the request was `keyed` or named its filters. It can be read as either. */
  buckets?: GeneralBucket[] & Record<string, GeneralBucket>;
  /** An object, or a list if the request had `keyed: false`. It can be read as either. */
  values?: ListedPercentiles & KeyedPercentiles;
  doc_count?: number;
  doc_count_error_upper_bound?: number;
  sum_other_doc_count?: number;
  total_buckets?: number;
  other?: GeneralBucket;
  bg_count?: number;
  after_key?: Record<string, KeyPart>;
  hits?: Hits;
  top?: TopMetrics["top"];
  interval?: string;
  keys?: string[];
  normalized_value?: number | null;
  meta?: Record<string, unknown>;
}

/** The result of an aggregation whose type is only known at run time: any result's fields, and sub-aggregations. */
export type GeneralResult = ResultFields & GeneralResults;

export interface GeneralResults {
  [name: string]: GeneralResult;
}
