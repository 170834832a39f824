import { type Aggregator, keyed, listed, type Result, type Scope } from "./bucket.js";
import { durationMillis, nextStart, startOf, unitOf } from "./calendar.js";
import { groupByValue } from "./groups.js";
import { type Order, sorted } from "./order.js";
import { type Source, type SourceOptions, sourceOf } from "./source.js";
import type { Input } from "./values.js";

type Bounds = { min?: Input; max?: Input };

export interface HistogramOptions extends SourceOptions {
  interval?: number;
  calendar_interval?: string;
  fixed_interval?: string;
  offset?: number | string;
  min_doc_count?: number;
  extended_bounds?: Bounds;
  hard_bounds?: Bounds;
  order?: Order;
  keyed?: boolean;
}

interface Steps {
  keyOf(value: number): number;
  next(key: number): number;
  /** The key that one end of `extended_bounds` reaches. */
  reach(bound: Input): number;
  /** Whether `hard_bounds` lets a key through. */
  allows(key: number): boolean;
}

export function numberSteps({ interval = 1, offset = 0, hard_bounds: hard = {} }: HistogramOptions): Steps {
  const keyOf = (value: number): number => Math.floor((value - Number(offset)) / interval) * interval + Number(offset);
  return {
    keyOf,
    next: (key) => keyOf(key + interval * 1.5),
    reach: (bound) => keyOf(Number(bound)),
    allows: (key) => key >= Number(hard.min ?? -Infinity) && key <= Number(hard.max ?? Infinity),
  };
}

export function dateSteps(options: HistogramOptions, source: Source): Steps {
  const { calendar_interval: unit, fixed_interval = "", time_zone: zone = "UTC", hard_bounds: hard = {} } = options;
  const interval = unit === undefined ? durationMillis(fixed_interval) : unitOf(unit);
  const offset = durationMillis(options.offset ?? 0);
  const rounded = (bound: Input): number => startOf(Number(source.parse(bound)), interval, zone);
  const min = hard.min === undefined ? -Infinity : rounded(hard.min);
  const max = hard.max === undefined ? Infinity : rounded(hard.max);
  return {
    keyOf: (value) => startOf(value - offset, interval, zone) + offset,
    next: (key) => nextStart(key - offset, interval, zone) + offset,
    reach: (bound) => rounded(bound) + offset,
    allows: (key) => key >= min && key < max,
  };
}

function histogram(
  options: HistogramOptions,
  scope: Scope,
  { source, steps }: { source: Source; steps: Steps },
): Result {
  const { min_doc_count = 0, extended_bounds: { min, max } = {} } = options;
  const groups = groupByValue(scope.docs, (doc) =>
    source.values(doc).map(Number).map(steps.keyOf).filter(steps.allows),
  );
  if (min_doc_count === 0) {
    const keys = [...groups.values()].map((group) => group.key);
    const first = Math.min(...keys, min === undefined ? Infinity : steps.reach(min));
    const last = Math.max(...keys, max === undefined ? -Infinity : steps.reach(max));
    for (let key = first; key <= last; key = steps.next(key)) if (!groups.has(key)) groups.set(key, { key, docs: [] });
  }
  const buckets = [...groups.values()]
    .map(({ key, docs }) => {
      const label = source.print(key);
      return scope.bucket(docs, {
        key: [key],
        label,
        fillsGap: docs.length === 0,
        fields: { key, ...(source.formatted && { key_as_string: label }) },
      });
    })
    .filter((bucket) => bucket.count >= min_doc_count);
  return (options.keyed ? keyed : listed)(scope.finish(sorted(buckets, options.order ?? [])));
}

export const HISTOGRAMS: Record<string, Aggregator> = {
  histogram: (options: HistogramOptions, scope) =>
    histogram(options, scope, { source: sourceOf(scope.corpus, options, "double"), steps: numberSteps(options) }),
  date_histogram: (options: HistogramOptions, scope) => {
    const source = sourceOf(scope.corpus, options, "date");
    return histogram(options, scope, { source, steps: dateSteps(options, source) });
  },
};
