// What the main thread asks the workers to collect, as plain data. Aggregations are composed of these few parts.
import type { Address } from "../memory/kernels.js";
import type { NumberSpec } from "../scan/number-reader.js";
import type { TermTest } from "../scan/term-tests.js";
import type { HitsSpec } from "./hits/hit-specs.js";
import { type Selection, wantsTopCounts } from "./selection.js";

/** Keys are ordinals in [0, size), or, when `size` is Infinity, any 64-bit integers. Either way they sort as their values do. */
interface KeySpace {
  size: number;
}

/** Global ordinals. */
export interface TermKeys extends KeySpace {
  kind: "terms";
  column: string;
  map: number;
  /**
   * `gap` says that no document has this term, so that the keys from `key` on move up by one. The key goes to the
   * documents without a value, unless it is to go to all of them, `always`, or to none, `never`.
   */
  missing?: { term: Uint8Array; key: number; gap: boolean; always?: boolean; never?: boolean };
  include?: TermTest;
  exclude?: TermTest;
}

export type KeyTest =
  { kind: "list"; keys: BigInt64Array } | { kind: "partition"; partition: number; partitions: number };

/** Integers, less `lowest` when they are ordinals, or sortable doubles. `missing` and the tests come before `lowest`. */
export interface NumberKeys extends KeySpace {
  kind: "numbers";
  field: NumberSpec;
  doubles: boolean;
  lowest: bigint;
  missing?: bigint;
  include?: KeyTest;
  exclude?: KeyTest;
}

/** Indexes of histogram buckets, as src/values/pieces.ts describes; sortable doubles when `size` is Infinity. */
export interface PieceKeys extends KeySpace {
  kind: "pieces";
  field: NumberSpec;
  missing?: number;
  /** The starts, origins, steps and firsts, one after another. */
  pieces: Float64Array;
  /** When each parent bucket has pieces of its own: where they start. */
  spans?: Uint32Array;
  /** The least and greatest index to keep. */
  keep?: [low: number, high: number];
}

/** Ranges. Those of one layer do not overlap: a value that has reached n of its bounds has the key labels[n], or NONE. */
export interface IntervalKeys extends KeySpace {
  kind: "intervals";
  field: NumberSpec;
  missing?: number;
  layers: { bounds: Float64Array; labels: Uint32Array }[];
}

/** Key i for the documents in set i. With `pairs`, key i * sets + j for those in both set i and set j, where i <= j. */
export interface SetKeys extends KeySpace {
  kind: "sets";
  sets: number[];
  pairs?: boolean;
}

/** Key 0 for every document. */
export interface OneKey extends KeySpace {
  kind: "one";
}

/** Key 0 for the documents that a route sends to no bucket. */
export interface UnroutedKeys extends KeySpace {
  kind: "unrouted";
  /** Only those in this set count. */
  set: number;
  route: Route;
}

/** Key 0, for other documents than came: their objects in nested fields, or those that hold them, a step at a time. */
export interface NestedKeys extends KeySpace {
  kind: "nested";
  paths: string[];
  upwards: boolean;
}

/** Pairs of a bucket and the global ordinal of a parent's id, in two arrays. */
export interface LinkPage {
  arena: number;
  buckets: Address;
  ords: Address;
  count: number;
  capacity: number;
}

/** Key 0, in each parent bucket that a document's id is linked to. */
export interface LinkedKeys extends KeySpace {
  kind: "linked";
  ids: TermKeys;
  pages: LinkPage[];
  bucketCount: number;
}

/** A document's place in a list. Segment s has the ascending docs[starts[s] .. starts[s + 1]]. */
export interface ListedKeys extends KeySpace {
  kind: "listed";
  starts: Uint32Array;
  docs: Uint32Array;
}

export type KeySpec =
  | NestedKeys
  | LinkedKeys
  | ListedKeys
  | TermKeys
  | NumberKeys
  | PieceKeys
  | IntervalKeys
  | SetKeys
  | OneKey
  | UnroutedKeys;

export type KeyArray = Uint32Array | BigInt64Array;

/** One key of a bucket. It is hashed with the id from the level before, or else packed with it. */
export interface Level {
  keys: KeySpec;
  hashed: boolean;
  /** About how many entries its hash will have. */
  entries?: number;
}

/** The buckets that survived a level, which the next round sends documents through. */
export interface Route {
  levels: Level[];
  /** Where each parent's buckets start. */
  starts: Uint32Array;
  keys: KeyArray[];
}

export interface BucketsSpec {
  kind: "buckets";
  levels: Level[];
  /** Whether documents count as their `_doc_count`. */
  weighted: boolean;
  selection: Selection;
  /** Null for a child that waits for a later round. */
  children: (CollectorSpec | null)[];
  /** Whether a dictionary's own counts may stand in for a scan. */
  storedCounts: boolean;
}

export interface MomentsSpec {
  kind: "moments";
  field: NumberSpec;
  missing?: number;
  /** `missing` as it would be stored, where it is an integer that the double rounds. */
  missingKey?: bigint;
  /** Whether a plain sum of doubles is exact, as it is for small integers. */
  exact: boolean;
  outputs: string[];
  sigma?: number;
}

export interface WeightedSpec {
  kind: "weighted";
  value: { field: NumberSpec; missing?: number };
  weight: { field: NumberSpec; missing?: number };
  /** Where the aggregation stands in the request. */
  place: string;
}

export interface DistinctSpec {
  kind: "distinct";
  level: Level;
}

export interface QuantilesSpec {
  kind: "quantiles";
  field: NumberSpec;
  missing?: number;
  outputs: { of: "percentile" | "rank" | "deviation"; at: number }[];
  /** Answers as an HDR histogram of this many significant digits would. */
  hdrDigits?: number;
  place: string;
}

export interface LinksSpec {
  kind: "links";
  ids: TermKeys;
  /** Only the documents in this set count. */
  set?: number;
  /** The owner of the pages, which outlive the round. */
  owner: number;
}

export type MetricSpec = HitsSpec | LinksSpec | MomentsSpec | WeightedSpec | DistinctSpec | QuantilesSpec;

export type CollectorSpec = BucketsSpec | MetricSpec;

export function isWide({ size }: KeySpec): boolean {
  return size === Infinity;
}

/** Whether any of its children is collected in the same pass. */
export function hasChildren(spec: CollectorSpec): boolean {
  return spec.kind === "buckets" && spec.children.some((child) => child !== null);
}

/** The level of a collector that does nothing but count one key. */
export function onlyLevel(spec: CollectorSpec): Level | undefined {
  if (spec.kind === "distinct") return spec.level;
  return spec.kind === "buckets" && spec.levels.length === 1 && !spec.weighted && !hasChildren(spec)
    ? spec.levels[0]
    : undefined;
}

/** Whether its counts alone make its result, most frequent first. */
export function ranksByCount(spec: BucketsSpec): boolean {
  return wantsTopCounts(spec.selection) && !hasChildren(spec);
}

/** Whether a document's keys are just its terms. */
export function isPlainTerms(keys: KeySpec | undefined): keys is TermKeys {
  return keys?.kind === "terms" && !keys.missing && !keys.include && !keys.exclude;
}
