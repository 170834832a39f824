import fc from "fast-check";
import { type Arbitrary, either, forOneOf, type Json, options, pick, several, sometimes, typed } from "./choices.js";
import { dyadicOf, type FieldSpec, numbersOf, ofKind, WEIGHT } from "./fields.js";
import { leafOf, type Node } from "./trees.js";

export const sourceOf = (spec: FieldSpec): Json => ({ field: spec.name, missing: sometimes(pick(spec.fills)) });

const SINGLE = ["", ".value"];
const STATS = [".min", ".max", ".sum", ".avg", ".count"];

function numberMetric(spec: FieldSpec): Arbitrary<Node> {
  const ordering = (suffixes: string[]): string[] => (spec.dyadic ? suffixes : []);
  return either(
    ...["sum", "min", "max", "avg"].map((type) => leafOf(typed(type, sourceOf(spec)), ordering(SINGLE))),
    leafOf(typed("stats", sourceOf(spec)), ordering(STATS)),
  );
}

export function basicMetrics(fields: FieldSpec[]): Arbitrary<Node> {
  const dates = ofKind(fields, "date").map((spec) =>
    forOneOf(["min", "max"], (type) => leafOf(typed(type, sourceOf(spec)), SINGLE)),
  );
  return either(
    forOneOf(dyadicOf(fields), numberMetric),
    either(...numbersOf(fields).map(numberMetric), ...dates),
    forOneOf(fields, (spec) => leafOf(typed("value_count", sourceOf(spec)), SINGLE)),
  );
}

export const cardinality = (fields: FieldSpec[]): Arbitrary<Node> =>
  forOneOf(fields, (spec) =>
    leafOf(typed("cardinality", { ...sourceOf(spec), precision_threshold: sometimes(pick([1, 3000])) }), SINGLE),
  );

const ascendingSet = (values: number[]): Arbitrary<number[]> =>
  several(pick(values), 1, 4).map((drawn) => [...new Set(drawn)].sort((a, b) => a - b));

function spreadMetric(spec: FieldSpec): Arbitrary<Node> {
  const source = sourceOf(spec);
  const keyed = sometimes(fc.boolean());
  const ordering = (suffixes: string[]): string[] => (spec.dyadic ? suffixes : []);
  const weight = { field: WEIGHT.name };
  return either(
    leafOf(typed("extended_stats", { ...source, sigma: sometimes(pick([0, 1, 2.5])) }), ordering(STATS)),
    leafOf(
      typed("percentiles", { ...source, keyed, percents: sometimes(ascendingSet([0, 0.1, 33, 50, 99.9, 100]), 1) }),
    ),
    leafOf(typed("percentiles", { ...source, percents: [25, 50] }), ordering([".50", "[25.0]"])),
    leafOf(
      typed("percentile_ranks", { ...source, keyed, values: ascendingSet([-500, -1, 0.5, 1, 2, 2.25, 8, 30, 500]) }),
    ),
    leafOf(typed("median_absolute_deviation", source), ordering(SINGLE)),
    leafOf(
      typed("weighted_avg", { value: pick([{ field: spec.name }, { field: spec.name, missing: 2 }]), weight }),
      ordering(SINGLE),
    ),
  );
}

/** Leaves out huge integers, whose nearest doubles make interpolation and deviations a matter of rounding. */
export const spreadMetrics = (fields: FieldSpec[]): Arbitrary<Node> =>
  forOneOf(
    numbersOf(fields).filter((spec) => !spec.huge),
    spreadMetric,
  );

/** On the fields without negative values, which an HDR histogram cannot hold. */
export const hdrMetrics = (fields: FieldSpec[]): Arbitrary<Node> =>
  forOneOf(
    numbersOf(fields).filter((spec) => spec.values.every((value) => Number(value) >= 0)),
    (spec) => {
      const hdr = options({ number_of_significant_value_digits: sometimes(pick([0, 1, 2, 3, 5]), 1) });
      const common = { field: spec.name, missing: sometimes(pick([0, 3, 1000])), hdr, keyed: sometimes(fc.boolean()) };
      const percents = sometimes(ascendingSet([0, 0.1, 33, 50, 99.9, 100]), 1);
      const values = ascendingSet([0, 0.5, 1, 2, 2.25, 8, 30, 500]);
      return either(
        leafOf(typed("percentiles", { ...common, percents })),
        leafOf(typed("percentile_ranks", { ...common, values })),
      );
    },
  );

export const formattedMetrics = (fields: FieldSpec[]): Arbitrary<Node> =>
  forOneOf(dyadicOf(fields), (spec) =>
    forOneOf(["min", "max", "sum"], (type) =>
      leafOf(typed(type, { field: spec.name, format: pick(["0.000", "0000.0000"]) })),
    ),
  );
