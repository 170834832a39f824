import { check, options } from "../../schema.js";
import type { Definition } from "../definition.js";
import { fieldOf, fieldOptions } from "../sources/field-options.js";
import { ONE_VALUE } from "./moments-plan.js";

const schema = options(fieldOptions);

export const valueCount: Definition = (body, context) => {
  const given = check(schema, body, context.place);
  const { column } = fieldOf(context, given, "keyword");
  const missing = given.missing == null ? undefined : 0;
  return {
    ...ONE_VALUE,
    spec: () => ({ kind: "moments", field: { column, reading: "plain" }, missing, exact: true, outputs: ["count"] }),
    render: (outputs, first) => ({ value: outputs[first] }),
  };
};
