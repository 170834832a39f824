import type { Aggregates, DefinitionsIn, HasAggregations, ResultsOf } from "./aggregation.js";
import type { IsUntyped } from "./common.js";
import type { GeneralResults } from "./general-result.js";
import type { Query } from "./query.js";

/** Elasticsearch's search body. */
export interface SearchRequest extends HasAggregations {
  query?: Query;
  /** Narrows the hits and leaves the aggregations alone. */
  post_filter?: Query;
  /** The number of hits to return. */
  size?: number;
  from?: number;
  /** A duration such as `500ms`. */
  timeout?: string;
  /** Changes nothing: the total is always exact. */
  track_total_hits?: boolean | number;
  /** Adds `profile`, which tells how the search ran. */
  profile?: boolean;
}

interface Hit {
  _index: string;
  _id: string;
  _score: number | null;
  _source?: Record<string, unknown>;
}

interface ResponseFields {
  /** Milliseconds. */
  took: number;
  timed_out: boolean;
  _shards: { total: number; successful: number; skipped: number; failed: number };
  hits: { total: { value: number; relation: "eq" }; max_score: number | null; hits: Hit[] };
  profile?: Record<string, unknown>;
}

type AggregationsField<Request> =
  IsUntyped<Request> extends true
    ? { aggregations?: GeneralResults }
    : [DefinitionsIn<Request>] extends [never]
      ? { aggregations?: undefined }
      : Aggregates<Request> extends true
        ? { aggregations: ResultsOf<DefinitionsIn<Request>> }
        : { aggregations?: ResultsOf<DefinitionsIn<Request>> };

/** Elasticsearch's search response. Its aggregations are typed from the request, as far as that is known. */
export type SearchResponse<Request = SearchRequest> = ResponseFields & AggregationsField<Request>;
