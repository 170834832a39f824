import type { BucketOrder, Choice, FieldsIf, FieldValue, OptionOf } from "./common.js";
import type { Query } from "./query.js";

export interface TermSource {
  field: string;
  /** The value of documents that have none. */
  missing?: FieldValue;
  format?: string;
  value_type?: string;
}

interface TermFilter {
  /** Exact values, a regular expression over the whole term, or one partition of the terms. */
  include?: string | readonly FieldValue[] | { partition: number; num_partitions: number };
  exclude?: string | readonly FieldValue[];
}

interface Selection {
  size?: number;
  min_doc_count?: number;
  /** Changes nothing: results are exact. */
  shard_size?: number;
  shard_min_doc_count?: number;
  execution_hint?: Choice<"map" | "global_ordinals">;
}

interface Ranking extends Selection {
  order?: BucketOrder;
  collect_mode?: Choice<"depth_first" | "breadth_first">;
  show_term_doc_count_error?: boolean;
  /** Skips this many buckets. Not in Elasticsearch. */
  from?: number;
  /** Adds the exact number of buckets before paging. Not in Elasticsearch. */
  total_buckets?: boolean;
  /** Adds `other`: the documents that have a value and are in no returned bucket. Not in Elasticsearch. */
  other_bucket?: boolean;
}

interface Contingency {
  background_is_superset?: boolean;
  include_negatives?: boolean;
}

interface Significance {
  background_filter?: Query;
  jlh?: Record<string, never>;
  percentage?: Record<string, never>;
  mutual_information?: Contingency;
  chi_square?: Contingency;
  gnd?: Omit<Contingency, "include_negatives">;
}

interface TermBucket {
  /** A date is in epoch milliseconds, and a boolean is 1 or 0. */
  key: string | number;
  /** For dates, booleans, numbers with a `format`, and integers past 2^53. */
  key_as_string?: string;
  doc_count: number;
}

interface MultiTermBucket {
  key: (string | number | boolean)[];
  key_as_string: string;
  doc_count: number;
}

type Ranked<Options, Sub, Bucket> = {
  doc_count_error_upper_bound: number;
  sum_other_doc_count: number;
  buckets: (Bucket &
    FieldsIf<OptionOf<Options, "show_term_doc_count_error">, { doc_count_error_upper_bound: number }> &
    Sub)[];
} & FieldsIf<OptionOf<Options, "total_buckets">, { total_buckets: number }> &
  FieldsIf<OptionOf<Options, "other_bucket">, { other: { doc_count: number } & Sub }>;

export interface TermsAggregations<Options, Sub> {
  terms: { options: TermSource & TermFilter & Ranking; result: Ranked<Options, Sub, TermBucket> };
  multi_terms: { options: Ranking & { terms: readonly TermSource[] }; result: Ranked<Options, Sub, MultiTermBucket> };
  rare_terms: {
    options: TermSource & TermFilter & { max_doc_count?: number; precision?: number };
    result: { buckets: (TermBucket & Sub)[] };
  };
  significant_terms: {
    options: TermSource & TermFilter & Selection & Significance;
    result: {
      doc_count: number;
      bg_count: number;
      buckets: (TermBucket & { score: number; bg_count: number } & Sub)[];
    };
  };
}
