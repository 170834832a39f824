import * as v from "valibot";
import { at } from "../../errors.js";
import { check, inside, options, text } from "../../schema.js";
import { numberFormat } from "../../values/number-format.js";
import type { Definition } from "../definition.js";
import { fieldOptions } from "../sources/field-options.js";
import { numberSource } from "../sources/number-source.js";
import { ONE_VALUE, valueResponse } from "./moments-plan.js";

const part = options({ field: fieldOptions.field, missing: fieldOptions.missing });
const schema = options({ value: part, weight: part, format: v.optional(text), value_type: fieldOptions.value_type });

export const weightedAvg: Definition = (body, context) => {
  const { place } = context;
  const { format, ...given } = check(schema, body, place);
  const [value, weight] = (["value", "weight"] as const).map((name) => {
    const { spec, missing } = numberSource({ ...context, place: inside(place, name) }, given[name]);
    return { field: spec, missing };
  });
  const print = format === undefined ? undefined : at(place, () => numberFormat(format));
  return {
    ...ONE_VALUE,
    spec: () => ({ kind: "weighted", value, weight, place }),
    render: (outputs, first) => valueResponse(outputs[first], print),
  };
};
