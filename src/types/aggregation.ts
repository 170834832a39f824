import type { Flat, IsUntyped, Named, OptionOf } from "./common.js";
import type { CompositeAggregation } from "./composite-aggregation.js";
import type { FilterAggregations } from "./filter-aggregations.js";
import type { GeneralResult, GeneralResults } from "./general-result.js";
import type { HitAggregations } from "./hits.js";
import type { IntervalAggregations } from "./interval-aggregations.js";
import type { MetricAggregations } from "./metric-aggregations.js";
import type { PipelineAggregations } from "./pipeline-aggregations.js";
import type { TermsAggregations } from "./terms-aggregations.js";

/**
 * Every aggregation type, as one entry `name: { options, result }` of its family. A result may depend on `Options`,
 * the options as the request wrote them, and puts `Sub`, the results of the sub-aggregations, into its buckets.
 */
interface Catalogue<Options = unknown, Sub = unknown>
  extends TermsAggregations<Options, Sub>,
    IntervalAggregations<Options, Sub>,
    FilterAggregations<Options, Sub>,
    CompositeAggregation<Options, Sub>,
    MetricAggregations<Options>,
    HitAggregations<Sub>,
    PipelineAggregations<Options> {}

type Kind = keyof Catalogue;

type OptionsByKind = { [Name in Kind]?: Catalogue[Name]["options"] };

export interface HasAggregations {
  /** Aggregations, under names of your choice. */
  aggs?: Named<Aggregation>;
  /** The long spelling of `aggs`. */
  aggregations?: Named<Aggregation>;
}

/** One aggregation: exactly one type with its options, and any sub-aggregations. */
export interface Aggregation extends OptionsByKind, HasAggregations {
  /** Returned unchanged with the result. */
  meta?: object;
}

/** The type that a definition certainly has, or never. */
type KindOf<Definition> = {
  [Name in keyof Definition & Kind]: Definition extends Record<Name, unknown> ? Name : never;
}[keyof Definition & Kind];

type WithMeta<Result, Definition> = Result extends object
  ? Definition extends { meta: infer Meta }
    ? Result & { meta: Meta }
    : Result
  : Result;

type ResultOfKind<Definition, Name> = Name extends Kind & keyof Definition
  ? WithMeta<Catalogue<Definition[Name], SubResults<Definition>>[Name]["result"], Definition>
  : never;

type ResultOf<Definition> =
  IsUntyped<Definition> extends true
    ? GeneralResult
    : Definition extends object
      ? [KindOf<Definition>] extends [never]
        ? GeneralResult
        : ResultOfKind<Definition, KindOf<Definition>>
      : undefined;

/** Drops the names that have no result, and makes optional those that may have none. */
type Present<Results> = Flat<
  {
    [Name in keyof Results as undefined extends Results[Name]
      ? never
      : [Results[Name]] extends [never]
        ? never
        : Name]: Results[Name];
  } & { [Name in keyof Results as undefined extends Results[Name] ? Name : never]?: Results[Name] }
>;

/** The results of named aggregations. */
export type ResultsOf<Definitions> =
  IsUntyped<Definitions> extends true
    ? GeneralResults
    : string extends keyof Definitions
      ? Aggregation extends Definitions[keyof Definitions]
        ? GeneralResults
        : Record<string, ResultOf<Definitions[keyof Definitions]>>
      : Present<{ -readonly [Name in keyof Definitions]: ResultOf<Definitions[Name]> }>;

/** The aggregations of a request or a definition, in either spelling, or never. */
export type DefinitionsIn<Parent> = Exclude<OptionOf<Parent, "aggs"> | OptionOf<Parent, "aggregations">, undefined>;

/** Whether a request or a definition certainly has aggregations. */
export type Aggregates<Parent> = Parent extends { aggs: object } | { aggregations: object } ? true : false;

type SubResults<Definition> = [DefinitionsIn<Definition>] extends [never]
  ? unknown
  : Aggregates<Definition> extends true
    ? ResultsOf<DefinitionsIn<Definition>>
    : Partial<ResultsOf<DefinitionsIn<Definition>>>;
