import type { OptionOf, Switch } from "./common.js";

export interface SingleValue<Value = number | null> {
  value: Value;
  /** For dates, and with a `format`. */
  value_as_string?: string;
}

type WithStrings<Values> = Values & { [Name in keyof Values & string as `${Name}_as_string`]?: string };

export type Stats = { count: number } & WithStrings<Record<"min" | "max" | "avg", number | null> & { sum: number }>;

type Variants<Name extends string> = Name | `${Name}_population` | `${Name}_sampling`;

export type ExtendedStats = Stats &
  WithStrings<Record<"sum_of_squares" | Variants<"variance" | "std_deviation">, number | null>> & {
    std_deviation_bounds: Record<Variants<"upper" | "lower">, number | null>;
    std_deviation_bounds_as_string?: Record<Variants<"upper" | "lower">, string>;
  };

/** By keys such as `"99.0"`, with `"99.0_as_string"` beside them where there is a format. */
export type KeyedPercentiles = { [key: `${string}_as_string`]: string | undefined } & Record<string, number | null>;

export type ListedPercentiles = ({ key: number } & SingleValue)[];

export type Percentiles<Options> = {
  values: Switch<OptionOf<Options, "keyed">, KeyedPercentiles, ListedPercentiles, KeyedPercentiles>;
};
