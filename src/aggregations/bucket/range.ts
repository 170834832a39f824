import * as v from "valibot";
import type { IntervalKeys } from "../../collect/specs.js";
import { at } from "../../errors.js";
import { NONE } from "../../memory/kernels.js";
import { check, flag, inside, list, options, type Scalar, type Schema, scalar, text } from "../../schema.js";
import { javaDouble } from "../../values/number-format.js";
import { everyKey } from "../arrange.js";
import type { AggregationContext, Bucket, BucketPlan, Definition, KeySource } from "../definition.js";
import { fieldOptions } from "../sources/field-options.js";
import { dateSource } from "../sources/grid.js";
import { type NumberSource, numberSource } from "../sources/number-source.js";
import { byName, splitKey } from "./keyed.js";

export const rangeEnds = { key: v.optional(text), from: v.nullish(scalar), to: v.nullish(scalar) };

export function rangeList<Range>(range: Schema<Range>): Schema<Range[]> {
  return v.pipe(list(range), v.minLength(1, "give at least one range"));
}

const common = { ...fieldOptions, ranges: rangeList(options(rangeEnds)), keyed: v.optional(flag) };
const numberSchema = options(common);
const dateSchema = options({ ...common, time_zone: v.optional(text) });

/** A plan with one bucket for each of `headings`, whether it has documents or not. */
export function rangePlan(
  context: AggregationContext,
  keys: KeySource,
  { headings, keyed }: { headings: Bucket[]; keyed?: boolean },
): BucketPlan {
  return {
    kind: "buckets",
    sources: [keys],
    arrange: (rows) => everyKey(rows, headings.length, context),
    bucket: (rows, row) => ({ ...headings[Number(rows.keys[0][row])], doc_count: rows.counts[row] }),
    wrap: (buckets) => ({ buckets: keyed ? byName(buckets, splitKey) : buckets }),
  };
}

/** Deals ranges, sorted by their start, into layers within which none overlap. */
function layersOf(ranges: readonly { from: number; to: number }[]): IntervalKeys["layers"] {
  const layers: { bounds: number[]; labels: number[] }[] = [];
  for (const [key, { from, to }] of ranges.entries()) {
    if (from >= to) continue;
    const layer =
      layers.find(({ bounds }) => bounds[bounds.length - 1] <= from) ??
      layers[layers.push({ bounds: [], labels: [NONE] }) - 1];
    if (layer.bounds.at(-1) === from) layer.labels.pop();
    else layer.bounds.push(from);
    layer.bounds.push(to);
    layer.labels.push(key, NONE);
  }
  return layers.map(({ bounds, labels }) => ({ bounds: Float64Array.from(bounds), labels: Uint32Array.from(labels) }));
}

function numberRanges(
  source: NumberSource,
  given: v.InferOutput<typeof numberSchema>,
  context: AggregationContext,
): BucketPlan {
  const { field, format } = source;
  const ranges = given.ranges.map((range, i) =>
    at(inside(inside(context.place, "ranges"), i), () => {
      const read = (end: Scalar | null | undefined, open: number): number =>
        end == null || Number(end) === open ? open : format.number(end);
      return { key: range.key, from: read(range.from, -Infinity), to: read(range.to, Infinity) };
    }),
  );
  ranges.sort((left, right) => left.from - right.from || left.to - right.to || 0);
  const headings = ranges.map(({ key, ...ends }): Bucket => {
    const heading: Bucket = {
      key:
        key ??
        [ends.from, ends.to].map((end) => (Number.isFinite(end) ? (format.print ?? javaDouble)(end) : "*")).join("-"),
    };
    for (const [name, end] of Object.entries(ends).filter(([, each]) => Number.isFinite(each))) {
      heading[name] = end;
      if (format.print) heading[`${name}_as_string`] = format.print(end);
    }
    return heading;
  });
  // A float field holds 0.1 as a little more, which a range from 0.1 is still meant to include.
  const stored = (end: number): number => (field.storage === "float32" ? field.round(end) : end);
  const layers = layersOf(ranges.map(({ from, to }) => ({ from: stored(from), to: stored(to) })));
  const keys: IntervalKeys = {
    kind: "intervals",
    field: source.spec,
    missing: source.missing,
    layers,
    size: ranges.length,
  };
  return rangePlan(
    context,
    { fanOut: source.fanOut * Math.max(1, layers.length), spec: () => keys },
    { headings, keyed: given.keyed },
  );
}

export const range: Definition = (body, context) => {
  const given = check(numberSchema, body, context.place);
  return numberRanges(numberSource(context, given), given, context);
};

export const dateRange: Definition = (body, context) => {
  const given = check(dateSchema, body, context.place);
  return numberRanges(dateSource(context, given), given, context);
};
