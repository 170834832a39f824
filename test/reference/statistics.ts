import type { Result } from "./bucket.js";
import { exactSpread, exactSum } from "./exact.js";
import { javaDouble } from "./field-types.js";
import { type Json, Refusal } from "./values.js";

export type Numeric = number | bigint;

/** Prints the `_as_string` forms; undefined where there are none. */
export type Printer = ((value: number) => string) | undefined;

export const DEFAULT_PERCENTS = [1, 5, 25, 50, 75, 95, 99];

/** Numbers as a response shows them: null unless finite. */
export function show(numbers: Record<string, number>, print: Printer): Json {
  const shown: Json = {};
  for (const [name, value] of Object.entries(numbers)) {
    shown[name] = Number.isFinite(value) ? value : null;
    if (print && Number.isFinite(value)) shown[`${name}_as_string`] = print(value);
  }
  return shown;
}

export function singleValue(value: number, print?: Printer, more?: Json): Result {
  return { metric: () => value, render: () => ({ ...show({ value }, print), ...more }) };
}

function multiValue(numbers: Record<string, number>, render: () => Json): Result {
  return {
    render,
    metric(name) {
      if (name === undefined || !(name in numbers)) throw new Refusal(`no metric ${name}`);
      return numbers[name];
    },
  };
}

export function summarise(values: Numeric[]): Record<"min" | "max" | "avg" | "sum", number> {
  const sum = exactSum(values);
  return {
    min: values.reduce<number>((min, value) => Math.min(min, Number(value)), Infinity),
    max: values.reduce<number>((max, value) => Math.max(max, Number(value)), -Infinity),
    avg: sum / values.length,
    sum,
  };
}

export function stats(values: Numeric[], print: Printer): Result {
  const [count, summary] = [values.length, summarise(values)];
  return multiValue({ count, ...summary }, () => ({ count, ...show(summary, count > 0 ? print : undefined) }));
}

export function extendedStats(values: Numeric[], sigma: number, print: Printer): Result {
  const [count, summary] = [values.length, summarise(values)];
  const { squares, population, sampling } = exactSpread(values);
  const numbers: Record<string, number> = { ...summary, sum_of_squares: squares };
  const bounds: Record<string, number> = {};
  for (const [suffix, variance] of Object.entries({ "": population, _population: population, _sampling: sampling })) {
    numbers[`variance${suffix}`] = variance;
    numbers[`std_deviation${suffix}`] = Math.sqrt(variance);
    bounds[`upper${suffix}`] = summary.avg + sigma * Math.sqrt(variance);
    bounds[`lower${suffix}`] = summary.avg - sigma * Math.sqrt(variance);
  }
  const printer = count > 0 ? print : undefined;
  const printedBounds = printer && Object.entries(bounds).filter(([, value]) => Number.isFinite(value));
  return multiValue({ count, ...numbers, std_upper: bounds.upper, std_lower: bounds.lower }, () => ({
    count,
    ...show(numbers, printer),
    std_deviation_bounds: show(bounds, undefined),
    ...(printedBounds && {
      std_deviation_bounds_as_string: Object.fromEntries(printedBounds.map(([name, value]) => [name, printer(value)])),
    }),
  }));
}

/** The response of the percentile aggregations: `valueAt` each of `keys`. */
export function distribution(
  valueAt: (key: number) => number,
  { keys, keyed = true, print }: { keys: number[]; keyed?: boolean; print?: Printer },
): Result {
  const byKey = (): Json => show(Object.fromEntries(keys.map((key) => [javaDouble(key), valueAt(key)])), print);
  const list = (): Json[] => keys.map((key) => ({ key, ...show({ value: valueAt(key) }, print) }));
  return { metric: (name) => valueAt(Number(name)), render: () => ({ values: keyed ? byKey() : list() }) };
}

export const ascending = (values: Numeric[]): number[] => values.map(Number).sort((a, b) => a - b);
