import * as v from "valibot";
import type { QuantilesSpec } from "../../collect/specs.js";
import { at, illegalArgument } from "../../errors.js";
import {
  check,
  choice,
  flag,
  inside,
  integer,
  list,
  number,
  options,
  type Schema,
  scalar,
  toNumber,
} from "../../schema.js";
import { javaDouble } from "../../values/number-format.js";
import type { AggregationContext, Bucket, Definition, MetricPlan } from "../definition.js";
import type { Readable } from "../pipeline/pipeline.js";
import { fieldOptions } from "../sources/field-options.js";
import { type NumberSource, numberSource } from "../sources/number-source.js";
import { ONE_VALUE, orNull, type Print, valueResponse } from "./moments-plan.js";

const MAX_POINTS = 10_000;

function points<Point>(point: Schema<Point>): Schema<Point[]> {
  return v.pipe(list(point), v.minLength(1, "give at least one"), v.maxLength(MAX_POINTS, `more than ${MAX_POINTS}`));
}

export const percentsOption = v.optional(
  points(number("a number from 0 to 100", (percent) => percent >= 0 && percent <= 100)),
  [1, 5, 25, 50, 75, 95, 99],
);

const compression = v.optional(number("a number of at least 0", (value) => value >= 0));

const common = {
  ...fieldOptions,
  keyed: v.optional(flag, true),
  // Percentiles are exact, so a t-digest has nothing to tune.
  tdigest: v.optional(options({ compression, execution_hint: v.optional(choice(["default", "high_accuracy"])) })),
  hdr: v.optional(options({ number_of_significant_value_digits: v.optional(integer(0, 5), 3) })),
};

const percentilesSchema = options({ ...common, percents: percentsOption });
const ranksSchema = options({ ...common, values: points(scalar) });
const deviationSchema = options({
  ...fieldOptions,
  compression: v.optional(number("a number above 0", (value) => value > 0)),
});

/** A value for each of some points, such as percents. */
export function distribution(
  keys: readonly number[],
  { keyed, print }: { keyed: boolean; print: Print },
): Readable & Pick<MetricPlan, "render"> {
  const names = keys.map(javaDouble);
  return {
    names,
    output(name) {
      const index = name === undefined && keys.length === 1 ? 0 : keys.indexOf(toNumber(name));
      return index < 0 ? undefined : index;
    },
    read: ({ values }, output) => (Array.isArray(values) ? values[output].value : (values as Bucket)[names[output]]),
    render(outputs, first) {
      if (!keyed) return { values: keys.map((key, i) => ({ key, ...valueResponse(outputs[first + i], print) })) };
      const values: Bucket = {};
      for (const [i, name] of names.entries()) {
        values[name] = orNull(outputs[first + i]);
        if (print && values[name] !== null) values[`${name}_as_string`] = print(outputs[first + i]);
      }
      return { values };
    },
  };
}

function specOf(
  { spec, missing }: NumberSource,
  outputs: QuantilesSpec["outputs"],
  { place }: AggregationContext,
): QuantilesSpec {
  return { kind: "quantiles", field: spec, missing, outputs, place };
}

type Given = Omit<v.InferOutput<typeof percentilesSchema>, "percents">;

function quantilePlan(
  context: AggregationContext,
  given: Given,
  { of, keys, source }: { of: "percentile" | "rank"; keys: number[]; source: NumberSource },
): MetricPlan {
  if (given.hdr && given.tdigest) throw illegalArgument(`${context.place}: give hdr or tdigest, not both`);
  const sorted = keys.toSorted((left, right) => left - right);
  const twice = sorted.find((key, i) => key === sorted[i - 1]);
  if (of === "percentile" && twice !== undefined)
    throw illegalArgument(`${context.place}: the percent ${twice} is given twice`);
  const print = of === "percentile" || given.format !== undefined ? source.format.print : undefined;
  const hdrDigits = given.hdr?.number_of_significant_value_digits;
  return {
    ...distribution(sorted, { keyed: given.keyed, print }),
    kind: "metric",
    typedKey: `${given.hdr ? "hdr" : "tdigest"}_${context.self.type}`,
    spec: () => ({
      ...specOf(
        source,
        sorted.map((point) => ({ of, at: point })),
        context,
      ),
      hdrDigits,
    }),
  };
}

export const percentiles: Definition = (body, context) => {
  const given = check(percentilesSchema, body, context.place);
  return quantilePlan(context, given, { of: "percentile", keys: given.percents, source: numberSource(context, given) });
};

export const percentileRanks: Definition = (body, context) => {
  const given = check(ranksSchema, body, context.place);
  const source = numberSource(context, given);
  const keys = at(inside(context.place, "values"), () => given.values.map((value) => source.format.number(value)));
  return quantilePlan(context, given, { of: "rank", keys, source });
};

export const medianAbsoluteDeviation: Definition = (body, context) => {
  const source = numberSource(context, check(deviationSchema, body, context.place));
  return {
    ...ONE_VALUE,
    spec: () => specOf(source, [{ of: "deviation", at: 0 }], context),
    render: (outputs, first) => valueResponse(outputs[first], source.format.print),
  };
};
