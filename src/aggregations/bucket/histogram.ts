import * as v from "valibot";
import { illegalArgument } from "../../errors.js";
import { check, flag, integer, options, scalar } from "../../schema.js";
import { javaDouble } from "../../values/number-format.js";
import { fillGaps, sortRows } from "../arrange.js";
import type { AggregationContext, BucketPlan, Definition } from "../definition.js";
import { orderOption, parseOrder } from "../order.js";
import { fieldOptions } from "../sources/field-options.js";
import { dateGrid, dateGridOptions, type Grid, numberGrid, numberGridOptions } from "../sources/grid.js";
import { byName } from "./keyed.js";

const bounds = v.optional(options({ min: v.nullish(scalar), max: v.nullish(scalar) }));

const common = {
  ...fieldOptions,
  min_doc_count: v.optional(integer(0), 0),
  extended_bounds: bounds,
  hard_bounds: bounds,
  order: v.optional(orderOption),
  keyed: v.optional(flag),
};

const numberSchema = options({ ...common, ...numberGridOptions });
const dateSchema = options({ ...common, ...dateGridOptions });

function histogramPlan(
  grid: Grid,
  given: { min_doc_count: number; order?: Record<string, unknown>[]; keyed?: boolean },
  context: AggregationContext,
): BucketPlan {
  const { order, orderedBy } = parseOrder(given.order ?? [{ _key: "asc" }], 1, context);
  if (order.some(({ by }) => by === "script"))
    throw illegalArgument(
      `${context.place}: only terms and multi_terms can be ordered by a bucket_script; use bucket_sort`,
    );
  const { print } = grid.source.format;
  return {
    kind: "buckets",
    sources: [grid],
    orderedBy,
    pads: true,
    selection: () => ({ minCount: given.min_doc_count }),
    // Gaps have to be ranked too, so the order comes after them.
    arrange: (rows) => sortRows(given.min_doc_count === 0 ? fillGaps(rows, grid, context) : rows, order),
    bucket({ keys, counts }, row) {
      const key = grid.keyAt(grid.indexOf(keys[0][row]));
      return print ? { key_as_string: print(key), key, doc_count: counts[row] } : { key, doc_count: counts[row] };
    },
    wrap: (buckets) => ({
      buckets: given.keyed
        ? byName(buckets, (bucket) => [String(bucket.key_as_string ?? javaDouble(bucket.key as number)), bucket])
        : buckets,
    }),
  };
}

export const histogram: Definition = (body, context) => {
  const given = check(numberSchema, body, context.place);
  return histogramPlan(numberGrid(context, given), given, context);
};

export const dateHistogram: Definition = (body, context) => {
  const given = check(dateSchema, body, context.place);
  return histogramPlan(dateGrid(context, given), given, context);
};
