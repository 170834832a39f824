import * as v from "valibot";
import { at } from "../../errors.js";
import { check, integer, number, options } from "../../schema.js";
import type { Definition } from "../definition.js";
import { byKeys } from "../order.js";
import { fieldOptions, wrongType } from "../sources/field-options.js";
import { includeExcludeOptions } from "../sources/include-exclude.js";
import { keyedBucket, valueSource } from "../sources/value-source.js";

const schema = options({
  ...fieldOptions,
  ...includeExcludeOptions,
  max_doc_count: v.optional(integer(1, 100), 1),
  precision: v.optional(number("a number of at least 0.00001", (precision) => precision >= 0.00001)),
});

export const rareTerms: Definition = (body, context) => {
  const given = check(schema, body, context.place);
  const source = valueSource(context, given);
  if (source.kind === "d") at(context.place, () => wrongType(source.field, context, "whole values"));
  return {
    kind: "buckets",
    typedKey: `${source.kind}rareterms`,
    sources: [source],
    selection: () => ({ maxCount: given.max_doc_count, order: [{ by: "count", descending: false }, ...byKeys(1)] }),
    bucket: ({ keys, counts }, row) => keyedBucket(source, keys[0][row], counts[row]),
    wrap: (buckets) => ({ buckets }),
  };
};
