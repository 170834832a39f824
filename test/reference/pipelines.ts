import type { Aggregator, Bucket, ListPipeline, Result } from "./bucket.js";
import { durationMillis, UNIT_MILLIS, unitOf } from "./calendar.js";
import { printerOf } from "./metrics.js";
import { compareKeys, valueAt } from "./order.js";
import { evaluate, type Script } from "./scripts.js";
import {
  ascending,
  DEFAULT_PERCENTS,
  distribution,
  extendedStats,
  show,
  singleValue,
  stats,
  summarise,
} from "./statistics.js";
import { comparePlain, listOf } from "./values.js";

interface Options {
  buckets_path: string;
  gap_policy?: string;
  format?: string;
  sigma?: number;
  percents?: number[];
  keyed?: boolean;
  unit?: string;
  lag?: number;
}

type Scripted = Omit<Options, "buckets_path"> & { buckets_path: Record<string, string>; script: Script };
type Sorting = { sort?: (string | Record<string, string | { order?: string }>)[]; from?: number; size?: number };

/** NaN for a gap that the policy skips, and undefined where an earlier pipeline left nothing. */
function read(bucket: Bucket, path: string, policy = "skip"): number | undefined {
  const value = valueAt(bucket, path);
  if (value === undefined) return undefined;
  const empty = bucket.count === 0 && path !== "_count" && policy !== "keep_values";
  if (Number.isFinite(value) && !empty) return value;
  return policy === "insert_zeros" ? 0 : Number.NaN;
}

/** The buckets that have a value, with it. */
function pointsOf(buckets: Bucket[], path: string, policy?: string): { bucket: Bucket; value: number }[] {
  return buckets
    .map((bucket) => ({ bucket, value: read(bucket, path, policy) ?? Number.NaN }))
    .filter(({ value }) => !Number.isNaN(value));
}

function sibling(compute: (values: number[], options: Options, labels: string[]) => Result): Aggregator {
  return (options: Options, scope) => {
    const [name, ...rest] = options.buckets_path.split(">");
    const points = pointsOf(scope.parent.child(name)?.buckets ?? [], rest.join(">"), options.gap_policy);
    const labels = points.map(({ bucket }) => String(bucket.heading.label));
    return compute(
      points.map(({ value }) => value),
      options,
      labels,
    );
  };
}

function extreme(end: "min" | "max"): Aggregator {
  return sibling((values, options, labels) => {
    const best = summarise(values)[end];
    return singleValue(best, printerOf(options), { keys: labels.filter((_, at) => values[at] === best) });
  });
}

function variablesOf(options: Scripted, bucket: Bucket): Record<string, number> {
  const paths = Object.entries(options.buckets_path);
  return Object.fromEntries(paths.map(([name, path]) => [name, read(bucket, path, options.gap_policy) ?? Number.NaN]));
}

/** Pipelines that read from the bucket they stand in. */
export const BUCKET_PIPELINES: Record<string, Aggregator> = {
  avg_bucket: sibling((values, options) => singleValue(summarise(values).avg, printerOf(options))),
  sum_bucket: sibling((values, options) => singleValue(summarise(values).sum, printerOf(options))),
  min_bucket: extreme("min"),
  max_bucket: extreme("max"),
  stats_bucket: sibling((values, options) => stats(values, printerOf(options))),
  extended_stats_bucket: sibling((values, options) => extendedStats(values, options.sigma ?? 2, printerOf(options))),
  percentiles_bucket: sibling((values, options) => {
    const nearest = (percent: number): number =>
      ascending(values)[Math.round((percent / 100) * (values.length - 1))] ?? Number.NaN;
    return distribution(nearest, { ...options, keys: options.percents ?? DEFAULT_PERCENTS, print: printerOf(options) });
  }),
  bucket_script: (options: Scripted, scope) => {
    const variables = variablesOf(options, scope.parent);
    if (Object.values(variables).some(Number.isNaN)) return undefined;
    return singleValue(evaluate(options.script, variables), printerOf(options));
  },
};

function derivative(options: Options, buckets: Bucket[], name: string): Bucket[] {
  const { unit, buckets_path: path, gap_policy: policy } = options;
  const span = unit && (/^\d/.test(unit) ? durationMillis(unit) : UNIT_MILLIS[unitOf(unit)]);
  buckets.slice(1).forEach((bucket, before) => {
    const [from, to] = [read(buckets[before], path, policy), read(bucket, path, policy)];
    if (from === undefined || to === undefined) return;
    const width = Number(valueAt(bucket, "_key")) - Number(valueAt(buckets[before], "_key"));
    const normalized = span ? show({ normalized_value: (to - from) / (width / span) }, printerOf(options)) : {};
    bucket.results.set(name, singleValue(to - from, printerOf(options), normalized));
  });
  return buckets;
}

function cumulativeSum(options: Options, buckets: Bucket[], name: string): Bucket[] {
  let sum = 0;
  for (const bucket of buckets) {
    sum += read(bucket, options.buckets_path, "insert_zeros") ?? 0;
    bucket.results.set(name, singleValue(sum, printerOf(options)));
  }
  return buckets;
}

function serialDiff(options: Options, buckets: Bucket[], name: string): Bucket[] {
  const values = buckets.map((bucket) => read(bucket, options.buckets_path, options.gap_policy) ?? Number.NaN);
  buckets.forEach((bucket, at) => {
    const difference = values[at] - values[at - (options.lag ?? 1)];
    if (!Number.isNaN(difference)) bucket.results.set(name, singleValue(difference, printerOf(options)));
  });
  return buckets;
}

function movingFn(
  options: Options & { window: number; shift?: number; script: Script },
  buckets: Bucket[],
  name: string,
): Bucket[] {
  const points = pointsOf(buckets, options.buckets_path, options.gap_policy);
  points.forEach(({ bucket }, at) => {
    const end = at + (options.shift ?? 0);
    const window = points.slice(Math.max(0, end - options.window), Math.max(0, end)).map(({ value }) => value);
    bucket.results.set(name, singleValue(evaluate(options.script, {}, window), printerOf(options)));
  });
  return buckets;
}

/** A bucket that lacks every sort value is dropped, and one that lacks some goes last for those. */
function bucketSort(options: Sorting & { gap_policy?: string }, buckets: Bucket[]): Bucket[] {
  const { from = 0, size = Infinity } = options;
  const criteria = listOf(options.sort).map((entry) => {
    const [[path, how]] = typeof entry === "string" ? [[entry, "asc"]] : Object.entries(entry);
    const sign = (typeof how === "string" ? how : how.order) === "desc" ? -1 : 1;
    const value = (bucket: Bucket): number =>
      path === "_key" ? 0 : (read(bucket, path, options.gap_policy) ?? Number.NaN);
    const lacks = (bucket: Bucket): boolean => Number.isNaN(value(bucket));
    const compare = (a: Bucket, b: Bucket): number =>
      Number(lacks(a)) - Number(lacks(b)) ||
      sign * (path === "_key" ? compareKeys(a, b) : comparePlain(value(a), value(b)));
    return { lacks, compare };
  });
  return buckets
    .filter((bucket) => criteria.length === 0 || !criteria.every(({ lacks }) => lacks(bucket)))
    .sort((a, b) => criteria.reduce((order, { compare }) => order || compare(a, b), 0))
    .slice(from, from + size);
}

export const LIST_PIPELINES: Record<string, ListPipeline> = {
  derivative,
  cumulative_sum: cumulativeSum,
  serial_diff: serialDiff,
  moving_fn: movingFn,
  bucket_sort: bucketSort,
  bucket_selector: (options: Scripted, buckets) =>
    buckets.filter((bucket) => evaluate(options.script, variablesOf(options, bucket)) === 1),
};
