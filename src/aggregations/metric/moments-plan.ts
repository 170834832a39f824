import type { MomentsSpec } from "../../collect/specs.js";
import type { AggregationContext, Bucket, MetricPlan } from "../definition.js";
import type { NumberSource } from "../sources/number-source.js";

export type Print = NumberSource["format"]["print"];

/** A number as a response has it: null where there is none. */
export function orNull(value: number): number | null {
  return Number.isFinite(value) ? value : null;
}

/** `{ value }`, with its text if the field has a format. */
export function valueResponse(value: number, print: Print): Bucket {
  return print && Number.isFinite(value) ? { value, value_as_string: print(value) } : { value: orNull(value) };
}

/** The part of a plan for a metric with one value. */
export const ONE_VALUE: Pick<MetricPlan, "kind" | "names" | "output"> = {
  kind: "metric",
  names: ["value"],
  output: (name) => (name === undefined || name === "value" ? 0 : undefined),
};

/** The part of a plan for a metric whose values have names. It may have none. */
export function namedValues(names: readonly string[]): Pick<MetricPlan, "kind" | "names" | "output"> {
  return {
    kind: "metric",
    names,
    output: (name) => (name !== undefined && names.includes(name) ? names.indexOf(name) : undefined),
  };
}

/** Statistics by the names in src/collect/metrics/statistics.ts. */
export function momentsSpec(
  source: NumberSource,
  outputs: readonly string[],
  { resources }: AggregationContext,
): MomentsSpec {
  const { field, spec, missing, missingKey, extent = [0, 0] } = source;
  const { valueCount, docCount } = resources.stats(field);
  const largestSum = Math.max(-extent[0], extent[1]) * (valueCount + docCount);
  const exact = field.storage === "integer" && Number.isInteger(missing ?? 0) && largestSum <= Number.MAX_SAFE_INTEGER;
  return { kind: "moments", field: spec, missing, missingKey, exact, outputs: [...outputs] };
}
