import * as v from "valibot";
import { check, choice, integer, options } from "../../schema.js";
import type { Definition } from "../definition.js";
import { fieldOptions } from "../sources/field-options.js";
import { valueSource } from "../sources/value-source.js";
import { ONE_VALUE } from "./moments-plan.js";

// The count is exact, so neither option changes it.
const schema = options({
  ...fieldOptions,
  precision_threshold: v.optional(integer(0)),
  execution_hint: v.optional(
    choice([
      "direct",
      "ordinals",
      "global_ordinals",
      "segment_ordinals",
      "save_time_heuristic",
      "save_memory_heuristic",
    ]),
  ),
});

export const cardinality: Definition = (body, context) => {
  const source = valueSource(context, check(schema, body, context.place));
  return {
    ...ONE_VALUE,
    spec: ({ parents, rows }) => ({
      kind: "distinct",
      level: context.resources.levelFor(source.spec(), { parents, rows: rows * source.fanOut }, 1),
    }),
    render: (outputs, first) => ({ value: outputs[first] }),
  };
};
