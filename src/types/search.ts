import type { Aggregates, DefinitionsIn, HasAggregations, ResultsOf } from "./aggregation.js";
import type { FieldValue, IsUntyped, OptionOf } from "./common.js";
import type { GeneralResults } from "./general-result.js";
import type { HitOptions, Hits } from "./hits.js";
import type { Query } from "./query.js";

/** Elasticsearch's search body. */
export interface SearchRequest extends HasAggregations, HitOptions {
  query?: Query;
  /** Narrows the hits and leaves the aggregations alone. */
  post_filter?: Query;
  /** The `sort` of the last hit of the page before. */
  search_after?: readonly (FieldValue | null)[];
  /** A duration such as `500ms`. */
  timeout?: string;
  /** The total is exact by default. False leaves it out, and a number caps it. */
  track_total_hits?: boolean | number;
  /** Adds `profile`, which tells how the search ran. */
  profile?: boolean;
  /** These three are accepted only where they ask for nothing. */
  script_fields?: Record<string, never>;
  runtime_mappings?: Record<string, never>;
  version?: false;
}

interface ResponseFields {
  /** Milliseconds. */
  took: number;
  timed_out: boolean;
  _shards: { total: number; successful: number; skipped: number; failed: number };

  profile?: Record<string, unknown>;
}

/** The total is exact, unless the request may cap it or leave it out. */
type HitsField<Request, Tracked = OptionOf<Request, "track_total_hits">> = [Tracked] extends [true | undefined]
  ? { hits: Hits }
  : {
      hits: Omit<Hits, "total"> &
        ([Tracked] extends [false | -1] ? { total?: undefined } : { total: { value: number; relation: "eq" | "gte" } });
    };

type AggregationsField<Request> =
  IsUntyped<Request> extends true
    ? { aggregations?: GeneralResults }
    : [DefinitionsIn<Request>] extends [never]
      ? { aggregations?: undefined }
      : Aggregates<Request> extends true
        ? { aggregations: ResultsOf<DefinitionsIn<Request>> }
        : { aggregations?: ResultsOf<DefinitionsIn<Request>> };

/** Elasticsearch's search response. Its aggregations are typed from the request, as far as that is known. */
export type SearchResponse<Request = SearchRequest> = ResponseFields & HitsField<Request> & AggregationsField<Request>;
