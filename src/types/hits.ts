import type { Choice, Counted, Direction, FieldValue, Named, OneOrMany } from "./common.js";
import type { Query } from "./query.js";

interface NestedSort {
  path: string;
  /** Only the objects that match count. */
  filter?: Query;
  nested?: NestedSort;
}

interface FieldSort {
  order?: Direction;
  /** How several values become one. By default the least when ascending, and the greatest when descending. */
  mode?: Choice<"min" | "max" | "sum" | "avg" | "median">;
  /** `_last`, which is the default, `_first`, or a value. */
  missing?: FieldValue;
  /** The type to assume if the field is not mapped. */
  unmapped_type?: string;
  numeric_type?: Choice<"long" | "double" | "date" | "date_nanos">;
  /** How dates are written in `sort` and `search_after`. */
  format?: string;
  nested?: NestedSort;
}

export type Sort = OneOrMany<string | Named<Direction | FieldSort>>;

type Fields = readonly (string | { field: string; format?: string; include_unmapped?: boolean })[];

/** Which hits to return, and what of them. */
export interface HitOptions {
  /** The number of hits to return. */
  size?: number;
  from?: number;
  /** Ties, and hits without a sort, keep the order in which the documents were added. */
  sort?: Sort;
  /** Whether to return the source, or which paths of it. `*` stands for any text. */
  _source?: boolean | OneOrMany<string> | { includes?: OneOrMany<string>; excludes?: OneOrMany<string> };
  fields?: Fields;
  docvalue_fields?: Fields;
  stored_fields?: OneOrMany<string>;
  track_scores?: boolean;
  seq_no_primary_term?: boolean;
}

/** An integer past 2^53 is a string of digits. */
type HitValue = string | number | boolean;

interface NestedPlace {
  field: string;
  offset: number;
  _nested?: NestedPlace;
}

export interface Hit {
  _index: string;
  _id: string;
  /** For a nested object: which one of the document it is. */
  _nested?: NestedPlace;
  /** 1, since queries do not rank, or null with a sort. */
  _score: number | null;
  _seq_no?: number;
  _primary_term?: number;
  _source?: Record<string, unknown>;
  fields?: Record<string, HitValue[]>;
  /** What `search_after` takes to go on from this hit. */
  sort?: (HitValue | null)[];
  inner_hits?: Record<string, { hits: Hits }>;
}

export interface Hits {
  total: { value: number; relation: "eq" };
  max_score: number | null;
  hits: Hit[];
}

export interface TopMetrics {
  top: { sort: (HitValue | null)[]; metrics: Record<string, HitValue | null> }[];
}

export interface HitAggregations<Sub> {
  top_hits: { options: HitOptions; result: { hits: Hits } };
  top_metrics: {
    options: { metrics: OneOrMany<{ field: string; missing?: FieldValue }>; sort: Sort; size?: number };
    result: TopMetrics;
  };
  nested: { options: { path: string }; result: Counted<Sub> };
  reverse_nested: { options: { path?: string }; result: Counted<Sub> };
  /** `type` names the child, in both. */
  children: { options: { type: string }; result: Counted<Sub> };
  parent: { options: { type: string }; result: Counted<Sub> };
}

interface Joining {
  query: Query;
  /** Adds to each hit its objects or relatives that match. */
  inner_hits?: HitOptions & { name?: string };
}

interface Lenient {
  /** Matches nothing, instead of failing, if the path or the relation is not mapped. */
  ignore_unmapped?: boolean;
  boost?: number;
  _name?: string;
}

export interface JoiningQueries {
  nested?: Joining & Lenient & { path: string; score_mode?: string };
  has_child?: Joining & Lenient & { type: string; min_children?: number; max_children?: number; score_mode?: string };
  has_parent?: Joining & Lenient & { parent_type: string; score?: boolean };
  parent_id?: Lenient & { type: string; id: string | number };
}
