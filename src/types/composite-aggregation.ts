import type { Choice, Direction, FieldValue, Named, OptionOf } from "./common.js";
import type { DateInterval } from "./interval-aggregations.js";

interface Source {
  field: string;
  order?: Direction;
  /** Keeps documents without a value, under a null key. */
  missing_bucket?: boolean;
  missing_order?: Choice<"first" | "last" | "default">;
  format?: string;
  value_type?: string;
}

interface CompositeOptions {
  sources: readonly Named<{
    terms?: Source;
    histogram?: Source & { interval: number };
    date_histogram?: Source & DateInterval;
  }>[];
  size?: number;
  /** The `after_key` of the page before. */
  after?: Named<FieldValue | null>;
}

type NamesOf<Entry> = Entry extends unknown ? keyof Entry : never;

type SourceNames<Sources> = Sources extends readonly (infer Entry)[] ? NamesOf<Entry> & string : string;

type CompositeKey<Options> = Record<SourceNames<OptionOf<Options, "sources">>, string | number | boolean | null>;

export interface CompositeAggregation<Options, Sub> {
  composite: {
    options: CompositeOptions;
    result: { after_key?: CompositeKey<Options>; buckets: ({ key: CompositeKey<Options>; doc_count: number } & Sub)[] };
  };
}
