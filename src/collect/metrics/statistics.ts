// The parts of a cell, one double each and in this order. workers/kernels/cells.ts has the same flags.
export const SUM = 1;
export const SUM_ERROR = 2;
export const COUNT = 4;
const MIN = 8;
const MAX = 16;
export const SQUARES = 32;
const SQUARES_ERROR = 64;

export const EXTREMES = MIN | MAX;
const SUMS = SUM | SUM_ERROR;
const EVERYTHING = SUMS | COUNT | MIN | MAX | SQUARES | SQUARES_ERROR;

const PARTS: Record<string, number> = { count: COUNT, min: MIN, max: MAX, sum: SUMS, avg: SUMS | COUNT };

/** The parts that some statistics need. An `exact` sum has no error to keep. */
export function partsFor(names: readonly string[], exact: boolean): number {
  const parts = names.reduce((all, name) => all | (PARTS[name] ?? EVERYTHING), 0);
  return exact && parts !== EVERYTHING ? parts & ~SUM_ERROR : parts;
}

/** The part that holds a statistic, or 0 if it follows from several. */
export function partOf(name: string): number {
  return name === "avg" ? 0 : (PARTS[name] ?? 0) & ~SUM_ERROR;
}

export function cellWidth(parts: number): number {
  let width = 0;
  for (let rest = parts; rest !== 0; rest &= rest - 1) width++;
  return width;
}

/** What multiplying two doubles rounds away, by Dekker's split. */
function productError(left: number, right: number): number {
  const split = (value: number): number => value * 134217729 - (value * 134217729 - value);
  const [leftHigh, rightHigh] = [split(left), split(right)];
  const [leftLow, rightLow] = [left - leftHigh, right - rightHigh];
  return leftHigh * rightHigh - left * right + leftHigh * rightLow + leftLow * rightHigh + leftLow * rightLow;
}

interface CellLayout {
  parts: number;
  doubles: Float64Array;
  sigma?: number;
}

type Statistic = (cell: number) => number;

/** A statistic, as a function of where a cell starts in `doubles`. Without values, a mean is NaN and a minimum is Infinity. */
export function statistic(name: string, { parts, doubles, sigma = 2 }: CellLayout): Statistic {
  const part = (flag: number): Statistic => {
    const offset = cellWidth(parts & (flag - 1));
    return (cell) => doubles[cell + offset];
  };
  const compensated =
    (value: Statistic, error: Statistic): Statistic =>
    (cell) =>
      Number.isFinite(error(cell)) ? value(cell) + error(cell) : value(cell);
  const [count, min, max, rawSum, sumError, rawSquares, squaresError] = [
    COUNT,
    MIN,
    MAX,
    SUM,
    SUM_ERROR,
    SQUARES,
    SQUARES_ERROR,
  ].map(part);
  const sum = parts & SUM_ERROR ? compensated(rawSum, sumError) : rawSum;
  const avg: Statistic = (cell) => sum(cell) / count(cell);

  // n·Σx² − (Σx)² cancels nearly whole when values lie close together, so it is worked out to twice the precision.
  const spread: Statistic = (cell) => {
    const [n, total, squares] = [count(cell), rawSum(cell), rawSquares(cell)];
    if (min(cell) === max(cell)) return 0;
    const low =
      productError(n, squares) +
      n * squaresError(cell) -
      productError(total, total) -
      (2 * total + sumError(cell)) * sumError(cell);
    return Math.max(0, n * squares - total * total + low);
  };
  const variance =
    (lost: number): Statistic =>
    (cell) =>
      count(cell) <= lost ? NaN : spread(cell) / (count(cell) * (count(cell) - lost));

  const simple: Record<string, Statistic> = {
    count,
    min,
    max,
    sum,
    avg,
    sum_of_squares: compensated(rawSquares, squaresError),
  };
  if (Object.hasOwn(simple, name)) return simple[name];
  const varianceOf = variance(name.endsWith("_sampling") ? 1 : 0);
  if (name.startsWith("variance")) return varianceOf;
  if (name.startsWith("std_deviation")) return (cell) => Math.sqrt(varianceOf(cell));
  const deviations = name.startsWith("std_upper") ? sigma : -sigma;
  return (cell) => avg(cell) + deviations * Math.sqrt(varianceOf(cell));
}

/** Statistics of a few numbers at hand, such as the values of some buckets. */
export function statisticsOf(values: readonly number[], names: readonly string[], sigma?: number): Float64Array {
  const cell = Float64Array.of(0, 0, values.length, Infinity, -Infinity, 0, 0);
  const add = (at: number, value: number, error: number): void => {
    const sum = cell[at] + value;
    const taken = sum - cell[at];
    cell[at + 1] += cell[at] - (sum - taken) + (value - taken) + error;
    cell[at] = sum;
  };
  for (const value of values) {
    add(0, value, 0);
    cell[3] = Math.min(cell[3], value);
    cell[4] = Math.max(cell[4], value);
    add(5, value * value, productError(value, value));
  }
  return Float64Array.from(names, (name) => statistic(name, { parts: EVERYTHING, doubles: cell, sigma })(0));
}
