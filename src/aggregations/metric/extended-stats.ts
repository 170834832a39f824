import * as v from "valibot";
import { check, number, options } from "../../schema.js";
import type { Bucket, Definition } from "../definition.js";
import type { Readable } from "../pipeline/pipeline.js";
import { fieldOptions } from "../sources/field-options.js";
import { numberSource } from "../sources/number-source.js";
import { momentsSpec, namedValues, orNull, type Print } from "./moments-plan.js";
import { STATS, statsResponse } from "./stats.js";

export const sigmaOption = v.optional(
  number("a number of at least 0", (sigma) => sigma >= 0),
  2,
);

const schema = options({ ...fieldOptions, sigma: sigmaOption });

const FORMS = ["", "_population", "_sampling"];
const SPREADS = [
  "sum_of_squares",
  ...["variance", "std_deviation"].flatMap((name) => FORMS.map((form) => name + form)),
];
const BOUNDS = FORMS.flatMap((form) => [`upper${form}`, `lower${form}`]);

export const EXTENDED_STATS: readonly string[] = [...STATS, ...SPREADS, ...BOUNDS.map((bound) => `std_${bound}`)];

export function extendedResponse(outputs: Float64Array, first: number, print: Print): Bucket {
  const response = statsResponse(outputs, first, { print });
  const hasValues = outputs[first] > 0;
  const read = (names: string[], from: number, show: (value: number) => unknown): Bucket =>
    Object.fromEntries(names.map((name, i) => [name, show(hasValues ? outputs[first + from + i] : NaN)]));
  const boundsAt = STATS.length + SPREADS.length;
  Object.assign(response, read(SPREADS, STATS.length, orNull), {
    std_deviation_bounds: read(BOUNDS, boundsAt, orNull),
  });
  if (!print || !hasValues) return response;
  const text = (value: number): string => (Number.isFinite(value) ? print(value) : "NaN");
  const texts = read(
    SPREADS.map((name) => `${name}_as_string`),
    STATS.length,
    text,
  );
  return Object.assign(response, texts, { std_deviation_bounds_as_string: read(BOUNDS, boundsAt, text) });
}

export const EXTENDED_VALUES: Readable = {
  ...namedValues(EXTENDED_STATS),
  read: (response, output) =>
    response[EXTENDED_STATS[output]] ??
    (response.std_deviation_bounds as Bucket)[EXTENDED_STATS[output].slice("std_".length)],
};

export const extendedStats: Definition = (body, context) => {
  const given = check(schema, body, context.place);
  const source = numberSource(context, given);
  return {
    ...EXTENDED_VALUES,
    kind: "metric",
    spec: () => ({ ...momentsSpec(source, EXTENDED_STATS, context), sigma: given.sigma }),
    render: (outputs, first) => extendedResponse(outputs, first, source.format.print),
  };
};
