import { check, options } from "../../schema.js";
import type { Bucket, Definition } from "../definition.js";
import { fieldOptions } from "../sources/field-options.js";
import { numberSource } from "../sources/number-source.js";
import { momentsSpec, namedValues, orNull, type Print } from "./moments-plan.js";

const schema = options(fieldOptions);

export const STATS: readonly string[] = ["count", "min", "max", "avg", "sum"];

/** The five statistics, from outputs that start with them. */
export function statsResponse(outputs: Float64Array, first: number, { print }: { print?: Print }): Bucket {
  const response: Bucket = {
    count: outputs[first],
    min: orNull(outputs[first + 1]),
    max: orNull(outputs[first + 2]),
    avg: orNull(outputs[first + 3]),
    sum: orNull(outputs[first + 4]),
  };
  if (!print || outputs[first] === 0) return response;
  for (let i = 1; i < STATS.length; i++) response[`${STATS[i]}_as_string`] = print(outputs[first + i]);
  return response;
}

export const stats: Definition = (body, context) => {
  const source = numberSource(context, check(schema, body, context.place));
  return {
    ...namedValues(STATS),
    spec: () => momentsSpec(source, STATS, context),
    render: (outputs, first) => statsResponse(outputs, first, source.format),
  };
};
