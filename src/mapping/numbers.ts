import { illegalArgument, quote } from "../errors.js";
import { type Scalar, toNumber } from "../schema.js";

/** The integers on either side of a number. They are equal when it is whole. */
export interface Bracket {
  floor: bigint;
  ceil: bigint;
}

export function finiteNumber(value: Scalar): number {
  const number = toNumber(value);
  if (!Number.isFinite(number)) throw illegalArgument(`${quote(value)} is not a finite number`);
  return number;
}

/** Exact for digits of any length, which a double is not. */
export function bracketOf(value: Scalar): Bracket {
  if (typeof value === "bigint") return { floor: value, ceil: value };
  const number = finiteNumber(value);
  if (typeof value !== "string" || number === 0)
    return { floor: BigInt(Math.floor(number)), ceil: BigInt(Math.ceil(number)) };
  const [mantissa, exponent = "0"] = value.trim().replace(/^[+-]/, "").split(/e/i);
  const [whole, fraction = ""] = mantissa.split(".");
  const point = Math.max(0, whole.length + Number(exponent));
  const digits = (whole + fraction).padEnd(point, "0");
  const low = BigInt(digits.slice(0, point));
  const high = /[1-9]/.test(digits.slice(point)) ? low + 1n : low;
  return number < 0 ? { floor: -high, ceil: -low } : { floor: low, ceil: high };
}

/** A number where that is exact, and otherwise the bigint. */
export function narrowed(value: bigint): number | bigint {
  const number = Number(value);
  return Number.isSafeInteger(number) ? number : value;
}

const double = new Float64Array(1);
const bits = new BigInt64Array(double.buffer);
const MAGNITUDE = 2n ** 63n - 1n;

/** An integer that orders as the double does, with -0 before 0. The kernels make the same. */
export function sortableKey(value: number): bigint {
  double[0] = value;
  return bits[0] < 0n ? bits[0] ^ MAGNITUDE : bits[0];
}

export function fromSortableKey(key: bigint): number {
  bits[0] = key < 0n ? key ^ MAGNITUDE : key;
  return double[0];
}

/** The next double above a value, or below it for a direction of -1. */
export function nextDouble(value: number, direction: 1 | -1): number {
  return value === 0 ? direction * Number.MIN_VALUE : fromSortableKey(sortableKey(value) + BigInt(direction));
}
