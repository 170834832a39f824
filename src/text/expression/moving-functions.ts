import { TermwiseError } from "../../errors.js";

// Elasticsearch's formulas, oddities included, so that a dashboard draws the same line. NaN marks a gap.

type Window = readonly number[] | Float64Array;

export interface Smoothing {
  alpha: number;
  beta: number;
  gamma: number;
  period: number;
  multiplicative: boolean;
}

/** Keeps a multiplicative season from dividing by zero. */
const PADDING = 1e-10;

function present(values: Window): number[] {
  const numbers: number[] = [];
  for (const value of values) if (!Number.isNaN(value)) numbers.push(value);
  return numbers;
}

function extreme(values: Window, pick: (a: number, b: number) => number): number {
  let best = values.length === 0 ? Number.NaN : values[0];
  for (const value of values) best = pick(best, value);
  return best;
}

export function max(values: Window): number {
  return extreme(values, Math.max);
}

export function min(values: Window): number {
  return extreme(values, Math.min);
}

/** Compensated, as a Java stream's sum is. */
export function sum(values: Window): number {
  let total = 0;
  let excess = 0;
  for (const value of present(values)) {
    const corrected = value - excess;
    const next = total + corrected;
    excess = Number.isFinite(next) ? next - total - corrected : 0;
    total = next;
  }
  return total - excess;
}

export function unweightedAvg(values: Window): number {
  const numbers = present(values);
  return numbers.reduce((total, value) => total + value, 0) / numbers.length;
}

export function stdDev(values: Window, average: number): number {
  const numbers = present(values);
  return Math.sqrt(numbers.reduce((total, value) => total + (value - average) ** 2, 0) / numbers.length);
}

/** The weights are 1 to n, and the divisor is one more than their sum. */
export function linearWeightedAvg(values: Window): number {
  const numbers = present(values);
  const count = numbers.length;
  if (count === 0) return Number.NaN;
  return numbers.reduce((total, value, index) => total + value * (index + 1), 0) / ((count * (count + 1)) / 2 + 1);
}

export function ewma(values: Window, alpha: number): number {
  const numbers = present(values);
  return numbers.length === 0 ? Number.NaN : numbers.reduce((level, value) => alpha * value + (1 - alpha) * level);
}

export function holt(values: Window, alpha: number, beta: number): number {
  const numbers = present(values);
  if (numbers.length === 0) return Number.NaN;
  let trend = 0;
  return numbers.reduce((level, value) => {
    const next = alpha * value + (1 - alpha) * (level + trend);
    trend = beta * (next - level) + (1 - beta) * trend;
    return next;
  });
}

/** Forecasts one step past the window. Gaps close up, and leave zeros at the window's end. */
export function holtWinters(values: Window, { alpha, beta, gamma, period, multiplicative }: Smoothing): number {
  if (!Number.isInteger(period) || period < 1) {
    throw new TermwiseError("script_exception", `the period must be a whole number from 1 up, not ${period}`);
  }
  if (values.length > 0 && values.length < 2 * period) {
    const cause = `two periods of ${period} take ${2 * period} values, and the window has ${values.length}`;
    throw new TermwiseError("script_exception", `${cause}; test values.length first`);
  }
  const numbers = present(values);
  if (numbers.length === 0) return Number.NaN;
  const series = new Float64Array(values.length);
  series.set(multiplicative ? numbers.map((value) => value + PADDING) : numbers);

  let level = series.subarray(0, period).reduce((total, value) => total + value) / period;
  let trend = 0;
  const seasons = series.map((value, index) => (index < period && level !== 0 ? value / level : 0));
  for (let index = period; index < series.length; index++) {
    const [value, season, expected] = [series[index], seasons[index - period], level + trend];
    const next = alpha * (multiplicative ? value / season : value - season) + (1 - alpha) * expected;
    seasons[index] = gamma * (multiplicative ? value / expected : value - (level - trend)) + (1 - gamma) * season;
    trend = beta * (next - level) + (1 - beta) * trend;
    level = next;
  }
  const season = seasons[series.length - period];
  return multiplicative ? (level + trend) * season : level + trend + season;
}
