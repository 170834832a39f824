import type { Aggregator, Result, Scope } from "./bucket.js";
import { exactSum } from "./exact.js";
import { formatValue } from "./field-types.js";
import { type HdrOptions, hdrHistogram, type Quantiles } from "./hdr.js";
import { type SourceOptions, sourceOf } from "./source.js";
import {
  ascending,
  DEFAULT_PERCENTS,
  distribution,
  extendedStats,
  type Numeric,
  type Printer,
  singleValue,
  stats,
  summarise,
} from "./statistics.js";
import { distinct, Refusal, type Value } from "./values.js";

interface Options extends SourceOptions {
  sigma?: number;
  percents?: number[];
  values?: number[];
  keyed?: boolean;
  hdr?: HdrOptions;
}

function percentile(sorted: number[], percent: number): number {
  if (sorted.length === 0) return Number.NaN;
  const rank = (percent / 100) * (sorted.length - 1);
  const [below, above] = [sorted[Math.floor(rank)], sorted[Math.ceil(rank)]];
  return below + (rank - Math.floor(rank)) * (above - below);
}

function percentileRank(sorted: number[], value: number): number {
  if (sorted.length === 0) return Number.NaN;
  const last = sorted.findLastIndex((held) => held <= value);
  if (last < 0) return 0;
  if (last === sorted.length - 1) return 100;
  return (100 * (last + (value - sorted[last]) / (sorted[last + 1] - sorted[last]))) / (sorted.length - 1);
}

function quantilesOf(values: Numeric[], { hdr }: Options): Quantiles {
  const sorted = ascending(values);
  if (hdr) return hdrHistogram(sorted, hdr);
  return { percentile: (percent) => percentile(sorted, percent), rank: (value) => percentileRank(sorted, value) };
}

function medianDeviation(values: Numeric[]): number {
  const median = percentile(ascending(values), 50);
  return percentile(ascending(values.map((value) => Math.abs(Number(value) - median))), 50);
}

function numeric(compute: (values: Numeric[], print: Printer, options: Options) => Result): Aggregator {
  return (options: Options, scope) => {
    const source = sourceOf(scope.corpus, options, "double");
    if (source.field.type === "keyword" || source.field.type === "ip") throw new Refusal("a metric needs numbers");
    const values = scope.docs.flatMap(source.values) as Numeric[];
    return compute(values, source.formatted ? source.print : undefined, options);
  };
}

const allValues = (options: Options, scope: Scope): Value[] =>
  scope.docs.flatMap(sourceOf(scope.corpus, options).values);

function weightedAvg(options: { value: SourceOptions; weight: SourceOptions; format?: string }, scope: Scope): Result {
  const [values, weights] = [options.value, options.weight].map(
    (part) => sourceOf(scope.corpus, part, "double").values,
  );
  const pairs = scope.docs.flatMap((doc) => {
    if (values(doc).length > 0 && weights(doc).length > 1) throw new Refusal("a document has several weights");
    return weights(doc).flatMap((weight) => values(doc).map((value) => [Number(value), Number(weight)]));
  });
  const mean = exactSum(pairs.map(([value, weight]) => value * weight)) / exactSum(pairs.map(([, weight]) => weight));
  return singleValue(mean, printerOf(options));
}

/** For numbers that come from no field. */
export function printerOf(options: { format?: string }): Printer {
  return options.format === undefined ? undefined : (value) => formatValue({ type: "double" }, value, options);
}

export const METRICS: Record<string, Aggregator> = {
  min: numeric((values, print) => singleValue(summarise(values).min, print)),
  max: numeric((values, print) => singleValue(summarise(values).max, print)),
  avg: numeric((values, print) => singleValue(summarise(values).avg, print)),
  sum: numeric((values, print) => singleValue(exactSum(values), print)),
  stats: numeric(stats),
  extended_stats: numeric((values, print, { sigma = 2 }) => extendedStats(values, sigma, print)),
  value_count: (options: Options, scope) => singleValue(allValues(options, scope).length),
  cardinality: (options: Options, scope) => singleValue(distinct(allValues(options, scope)).length),
  weighted_avg: weightedAvg,
  median_absolute_deviation: numeric((values, print) => singleValue(medianDeviation(values), print)),
  percentiles: numeric((values, print, options) => {
    const { percents = DEFAULT_PERCENTS, keyed } = options;
    return distribution(quantilesOf(values, options).percentile, { keys: ascending(percents), keyed, print });
  }),
  percentile_ranks: numeric((values, _, options) =>
    distribution(quantilesOf(values, options).rank, {
      keys: ascending(options.values ?? []),
      keyed: options.keyed,
      print: printerOf(options),
    }),
  ),
};
