type Numeric = number | bigint;

const bitLength = (value: bigint): number => value.toString(2).length;

/** The double nearest to a fraction. */
function nearest(numerator: bigint, denominator: bigint): number {
  if (denominator === 0n) return Number.NaN;
  if (denominator < 0n) return nearest(-numerator, -denominator);
  if (numerator < 0n) return -nearest(-numerator, denominator);
  const shift = Math.max(0, 70 + bitLength(denominator) - bitLength(numerator));
  const scaled = numerator << BigInt(shift);
  const inexact = scaled % denominator === 0n ? 0n : 1n;
  return Number((scaled / denominator) | inexact) / 2 ** shift;
}

/** The values as integers over one common denominator. */
function asFractions(values: Numeric[]): { numerators: bigint[]; denominator: bigint } {
  let scale = 1;
  for (const value of values) while (typeof value === "number" && !Number.isInteger(value * scale)) scale *= 2;
  const denominator = BigInt(scale);
  const numerators = values.map((value) => (typeof value === "number" ? BigInt(value * scale) : value * denominator));
  return { numerators, denominator };
}

const total = (values: bigint[]): bigint => values.reduce((sum, value) => sum + value, 0n);

export function exactSum(values: Numeric[]): number {
  const { numerators, denominator } = asFractions(values);
  return nearest(total(numerators), denominator);
}

export function exactSpread(values: Numeric[]): { squares: number; population: number; sampling: number } {
  const { numerators, denominator } = asFractions(values);
  const count = BigInt(values.length);
  const squares = total(numerators.map((value) => value * value));
  const spread = count * squares - total(numerators) ** 2n;
  return {
    squares: count === 0n ? Number.NaN : nearest(squares, denominator ** 2n),
    population: nearest(spread, count * count * denominator ** 2n),
    sampling: nearest(spread, count * (count - 1n) * denominator ** 2n),
  };
}
