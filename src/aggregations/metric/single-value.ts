import { check, options } from "../../schema.js";
import type { Definition } from "../definition.js";
import { fieldOptions } from "../sources/field-options.js";
import { numberSource } from "../sources/number-source.js";
import { momentsSpec, ONE_VALUE, valueResponse } from "./moments-plan.js";

const schema = options(fieldOptions);

export function singleValue(statistic: "avg" | "max" | "min" | "sum"): Definition {
  return (body, context) => {
    const source = numberSource(context, check(schema, body, context.place));
    return {
      ...ONE_VALUE,
      spec: () => momentsSpec(source, [statistic], context),
      render: (outputs, first) => valueResponse(outputs[first], source.format.print),
    };
  };
}
