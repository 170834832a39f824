// An aggregation type is a function from its options to a plan: which keys or values to collect, and how to show them.

import type { SortKey } from "../collect/hits/hit-specs.js";
import type { BucketRows, Counts, Result } from "../collect/results.js";
import type { Selection } from "../collect/selection.js";
import type { Background } from "../collect/significance.js";
import type { KeySpec, Level, ListedKeys, MetricSpec, Route } from "../collect/specs.js";
import type { Fetch, Fetched } from "../hits/fetch.js";
import type { Field } from "../mapping/field.js";
import type { IndexMappings } from "../mapping/index-mappings.js";
import type { Filter } from "../query/filter.js";
import type { InnerHits } from "../query/relations.js";
import type { ColumnStats } from "../segment/column-stats.js";
import type { GlobalOrdinals } from "../segment/global-ordinals.js";
import type { TermTexts } from "./sources/term-texts.js";

export type Bucket = Record<string, unknown>;

export type Definition = (options: unknown, context: AggregationContext) => Plan;

export type Plan = BucketPlan | MetricPlan | PipelinePlan;

/** One key of a bucket. */
export interface KeySource {
  /** Called once the search's ordinals and document sets are there. */
  spec(): KeySpec;
  /** Keys a document, on average. */
  fanOut: number;
}

/** The buckets that an aggregation is collected under, once they are final. */
export interface Parents {
  docCounts: Counts;
  /** Set for those that only fill a gap in a histogram, or lie below one that does. */
  padding: Uint8Array | undefined;
}

export interface BucketPlan {
  kind: "buckets";
  /** What `typed_keys` calls it, where that is not its type. */
  typedKey?: string;
  /** Exactly one bucket for each parent. It does not count towards maxBuckets, and paths can go through it. */
  single?: boolean;
  sources: KeySource[];
  /** Makes it wait until its parents are final, and then for the helpers that this returns. */
  needs?(parents: Parents): Aggregation[];
  /** By default every bucket with a document, in the order of its keys. `parents` is there if the plan `needs`. */
  selection?(parents: Parents | undefined): Partial<Selection>;
  /** How many of each parent's selected buckets `arrange` will skip. */
  skips?: number;
  /** The aggregations below it that its order reads, with those on the way to them. */
  orderedBy?: Aggregation[];
  collectMode?: "depth_first" | "breadth_first";
  /** Adds, drops or reorders the selected rows. */
  arrange?(rows: BucketRows): BucketRows;
  /** Whether its buckets without documents only fill gaps. */
  pads?: boolean;
  /** A bucket, before its sub-aggregations are added. */
  bucket(rows: BucketRows, row: number): Bucket;
  /** The response for one parent. */
  wrap(buckets: Bucket[], rows: BucketRows, parent: number): Bucket;
}

/** How much will reach an aggregation, at most or on average. */
export interface Estimate {
  parents: number;
  rows: number;
}

export interface MetricPlan {
  kind: "metric";
  typedKey?: string;
  spec(estimate: Estimate): MetricSpec;
  /** The output that a path means by a name, such as `avg` in `stats.avg`, or by none. Undefined if there is no such. */
  output(name: string | undefined): number | undefined;
  /** The names that `output` knows, for messages. */
  names: readonly string[];
  /** The response for one parent, whose outputs start at `first`. */
  render(outputs: Float64Array, first: number): Bucket;
}

export interface PipelinePlan {
  kind: "pipeline";
  typedKey?: string;
  /** Works on the finished buckets of one parent. At the top, the one bucket is `aggregations`. */
  apply(buckets: Bucket[]): Bucket[];
}

/** Something that holds aggregations: a bucket aggregation, or the request. */
export interface Container {
  children: Aggregation[];
  pipelines: Named<PipelinePlan>[];
}

export interface Named<Kind extends Plan> {
  name: string;
  type: string;
  /** Where it stands in the request. */
  place: string;
  meta: object | undefined;
  plan: Kind;
}

/** One aggregation of one search. */
export interface Aggregation extends Named<BucketPlan | MetricPlan>, Container {
  parent: Aggregation | undefined;
  /** The nested field whose objects are in its buckets. Empty or absent for the index's own documents. */
  space?: string;
  /** Set when it starts from documents of its own, as `global` and `children` do, and not from its parent's. */
  docSet?: number;
  /** For a helper: what becomes of it. Its response goes into a sibling's, or it has none, or it is not even merged. */
  role?: { attachTo: string } | "hidden" | "background";
  result?: Result;
  /** For a background, in place of a result. */
  collected?: Omit<Extract<Background, { from: "partials" }>, "from">;
}

export interface OrdinalsHandle {
  /** All levels on one field share their handle, and with it the texts of their keys. */
  texts?: TermTexts;
  /** Its place among the search's maps. */
  index: number;
  /** There once the search collects. */
  get(): GlobalOrdinals;
}

export interface OrdinalsUse {
  /** Whether terms outside the query's hits matter. If not, a few hits can do without the whole map. */
  everywhere?: boolean;
  hint?: "map" | "global_ordinals";
}

/** What a search does for those of its parts that show documents. */
export interface HitServices {
  /** The name of each segment's index. */
  indexes: readonly string[];
  settings: { max_result_window?: number; max_inner_result_window?: number; max_terms_count?: number };
  /** Whether an integer past 2^53 is shown as a bigint, and not as a string. */
  exact: boolean;
  /** The owner of memory that lasts as long as the search. */
  owner: number;
  /** The inner hits that the request's queries ask for. */
  inner: InnerHits[];
  /** The number of each segment's first document, counted through all of them, and then the end. */
  firstDocs(space: string): number[];
  /** Tells of a sort's first key before it is collected, so that the scan can start where its best documents lie. */
  expect(key: SortKey | undefined): void;
  /** Adds a step for when every aggregation has its result. Only such a step may use the three below. */
  afterCollecting(step: () => Promise<void>): void;
  fetch<Hit>(fetch: Fetch, places: Uint32Array, show: (fetched: Fetched, index: number) => Hit): Promise<Hit[]>;
  /** Fills an empty set with the documents at `places`. Returns keys that tell them apart, and the key of each place. */
  list(docSet: number, places: Uint32Array): { keys: ListedKeys; rows: Uint32Array };
  collect(aggregation: Aggregation): Promise<void>;
}

/** What the aggregations of a search share. Sets and maps are asked for while parsing, and are made before collecting. */
export interface Resources {
  mappings: IndexMappings;
  now: number;
  maxBuckets: number;
  /** Throws unless a response has room for this many buckets, by `maxBuckets` and by the memory limit. */
  checkRoom(buckets: number, place: string): void;
  hits: HitServices;
  stats(field: Pick<Field, "column" | "space">): ColumnStats;
  hasDeletes: boolean;
  segmentCount: number;
  ordinals(field: Field, use: OrdinalsUse): OrdinalsHandle;
  /** The number of the set of live documents that match. Unless `everywhere`, it is only right within the query's hits. */
  docSet(filter: Filter, options: { space: string; everywhere: boolean }): number;
  docCount(docSet: number): number;
  /** Packed or hashed, for keys that this many rows will have. */
  levelFor(keys: KeySpec, estimate: Estimate, bitsPerCell: number): Level;
  /** The way to an aggregation's final buckets. */
  routeTo(aggregation: Aggregation): Route;
}

export interface AggregationContext {
  resources: Resources;
  name: string;
  /** Where the options stand in the request. */
  place: string;
  /** The space of the documents that reach it. */
  space: string;
  /** The aggregation itself, whose plan is not yet there, and through it its ancestors. */
  self: Aggregation;
  /** The field of that name, if these documents can have it. */
  field(name: string): Field | undefined;
  filter(query: unknown, place: string): Filter;
  /** The set of these documents that match. */
  docSet(filter: Filter): number;
  ordinals(field: Field, use?: OrdinalsUse): OrdinalsHandle;
  /** Parses the sub-aggregations. It happens afterwards if the definition does not ask. */
  children(options?: { space?: string; docSet?: number }): Container;
  /** An aggregation that is collected only if a plan `needs` it: beside this one, or from a set of its own. */
  helper(plan: BucketPlan | MetricPlan, options: { role: "hidden" | "background"; docSet?: number }): Aggregation;
  /** A sibling with the same sub-aggregations, whose response goes into this one's under `name`. */
  attach(name: string, plan: BucketPlan): void;
}
