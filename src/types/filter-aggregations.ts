import type { Counted, FieldValue, IsUntyped, Named, OptionOf, Switch } from "./common.js";
import type { Query } from "./query.js";

interface FiltersOptions {
  /** Named filters give buckets by name, and a list gives a list. */
  filters: Named<Query> | readonly Query[];
  /** Adds a bucket of the documents that match no filter. */
  other_bucket?: boolean;
  /** Names that bucket, `_other_` by default, and turns it on. */
  other_bucket_key?: string;
  keyed?: boolean;
}

type OtherName<Options> = Options extends { other_bucket_key: infer Name extends string } ? Name : "_other_";

/** The other bucket under its name: certain, possible or absent. */
type OtherBucket<Options, Bucket, Flag = OptionOf<Options, "other_bucket">> = [Flag] extends [true]
  ? Record<OtherName<Options>, Bucket>
  : true extends Flag
    ? Partial<Record<OtherName<Options>, Bucket>>
    : [Flag, Options] extends [undefined, { other_bucket_key: string }]
      ? Record<OtherName<Options>, Bucket>
      : unknown;

type FiltersBuckets<Options, Bucket, Filters = OptionOf<Options, "filters">> =
  IsUntyped<Filters> extends true
    ? Bucket[] | Record<string, Bucket>
    : Filters extends readonly unknown[]
      ? Bucket[]
      : Switch<
          OptionOf<Options, "keyed"> extends undefined ? true : OptionOf<Options, "keyed">,
          { -readonly [Name in keyof Filters]: Bucket } & OtherBucket<Options, Bucket>,
          ({ key: string } & Bucket)[],
          never
        >;

export interface FilterAggregations<Options, Sub> {
  filter: { options: Query; result: Counted<Sub> };
  filters: { options: FiltersOptions; result: { buckets: FiltersBuckets<Options, Counted<Sub>> } };
  adjacency_matrix: {
    options: { filters: Named<Query>; separator?: string };
    result: { buckets: ({ key: string } & Counted<Sub>)[] };
  };
  missing: { options: { field: string; missing?: FieldValue }; result: Counted<Sub> };
  global: { options: Record<string, never>; result: Counted<Sub> };
}
