import * as v from "valibot";
import { at } from "../../errors.js";
import { check, inside, integer, options, text } from "../../schema.js";
import { DAY, HOUR } from "../../values/calendar.js";
import { parseDuration } from "../../values/duration.js";
import type { AggregationContext, Bucket, Definition } from "../definition.js";
import { namedValues, ONE_VALUE, orNull, type Print, valueResponse } from "../metric/moments-plan.js";
import { checkParent, type GapPolicy, pathOptions, printerOf, type ReadValue, valueAt } from "./paths.js";
import { type Pipeline, putResponse } from "./pipeline.js";
import { parseScript, wrongResult } from "./script.js";

/** From each bucket's value, each bucket's response, or undefined for none. */
type Compute = (values: (number | undefined)[], print: Print, buckets: readonly Bucket[]) => (Bucket | undefined)[];

/** A pipeline that goes along the buckets of a histogram. */
function along(
  given: { buckets_path: string; gap_policy: GapPolicy; format?: string },
  context: AggregationContext,
  compute: Compute,
): Pipeline {
  checkParent(context, "a histogram");
  const print = printerOf(given, context);
  let read: ReadValue;
  return {
    kind: "pipeline",
    typedKey: "simple_value",
    values: ONE_VALUE,
    link(siblings, reads) {
      read = valueAt(given.buckets_path, siblings, { policy: given.gap_policy, reads });
    },
    apply(buckets) {
      for (const [i, response] of compute(buckets.map(read), print, buckets).entries())
        if (response) putResponse(buckets[i], context, response);
      return buckets;
    },
  };
}

const UNIT_MILLIS = new Map([
  ["second", 1000],
  ["minute", 60_000],
  ["hour", HOUR],
  ["day", DAY],
  ["week", 7 * DAY],
  ["1w", 7 * DAY],
  ["month", (365 * DAY) / 12],
  ["1M", (365 * DAY) / 12],
  ["quarter", (365 * DAY) / 4],
  ["1q", (365 * DAY) / 4],
  ["year", 365 * DAY],
  ["1y", 365 * DAY],
]);

const derivativeSchema = options({ ...pathOptions, unit: v.optional(text) });

export const derivative: Definition = (body, context): Pipeline => {
  const { unit, ...given } = check(derivativeSchema, body, context.place);
  const span =
    unit === undefined
      ? undefined
      : (UNIT_MILLIS.get(unit) ?? at(inside(context.place, "unit"), () => parseDuration(unit)));
  const plan = along(given, context, (values, print, buckets) =>
    values.map((value, i) => {
      const before = values[i - 1];
      if (value === undefined || before === undefined) return undefined;
      const response = valueResponse(value - before, print);
      if (span === undefined) return response;
      const normalized = (value - before) / ((Number(buckets[i].key) - Number(buckets[i - 1].key)) / span);
      return {
        ...response,
        normalized_value: orNull(normalized),
        ...(print && Number.isFinite(normalized) && { normalized_value_as_string: print(normalized) }),
      };
    }),
  );
  const { names, output } = namedValues(["value", "normalized_value"]);
  return { ...plan, typedKey: "derivative", values: { names, output: (name) => output(name ?? "value") } };
};

const sumSchema = options({ buckets_path: pathOptions.buckets_path, format: pathOptions.format });

export const cumulativeSum: Definition = (body, context) =>
  along({ ...check(sumSchema, body, context.place), gap_policy: "insert_zeros" }, context, (values, print) => {
    let sum = 0;
    return values.map((value = 0) => {
      sum += value;
      return valueResponse(sum, print);
    });
  });

const diffSchema = options({ ...pathOptions, lag: v.optional(integer(1), 1) });

export const serialDiff: Definition = (body, context) => {
  const given = check(diffSchema, body, context.place);
  return along(given, context, (values, print) =>
    values.map((value = NaN, i) => {
      const difference = value - (values[i - given.lag] ?? NaN);
      return Number.isNaN(difference) ? undefined : valueResponse(difference, print);
    }),
  );
};

const movingSchema = options({
  ...pathOptions,
  window: integer(1),
  shift: v.optional(integer(-(2 ** 31), 2 ** 31), 0),
  script: v.unknown(),
});

export const movingFn: Definition = (body, context) => {
  const given = check(movingSchema, body, context.place);
  const script = parseScript(given.script, ["values"], context.place);
  return along(given, context, (values, print) => {
    const points = values.filter((value = NaN) => !Number.isNaN(value)) as number[];
    let end = given.shift - 1;
    return values.map((value = NaN) => {
      if (Number.isNaN(value)) return undefined;
      end++;
      script.scope.set("values", points.slice(Math.max(0, end - given.window), Math.max(0, end)));
      const result = script.run();
      return valueResponse(typeof result === "number" ? result : wrongResult(result, "a number"), print);
    });
  });
};
