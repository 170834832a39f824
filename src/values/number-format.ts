import { boundedCache } from "./bounded-cache.js";
import { type NumberPattern, parseNumberPattern } from "./number-pattern.js";

type Formatter = (value: number | bigint) => string;

/** The size of a number as 0.digits × 10^point, without trailing zeros. */
interface Decimal {
  digits: string;
  point: number;
}

const PRINTED = /^(\d[\d,]*(?:\.\d*)?|\.\d+)(?:E(-?\d{1,4}))?$/;

const ZERO: Decimal = { digits: "", point: 0 };

function decimalOf(size: number | bigint): Decimal {
  if (Number(size) === 0) return ZERO;
  if (typeof size === "bigint") return { digits: String(size).replace(/0+$/, ""), point: String(size).length };
  return fromExponential(size.toExponential());
}

function fromExponential(text: string): Decimal {
  const [mantissa, exponent] = text.split("e");
  return { digits: mantissa.replace(".", "").replace(/0+$/, ""), point: Number(exponent) + 1 };
}

/**
 * Keeps `count` digits, rounding half to even. Java judges a tie by the double's exact value, so 0.15, which is a
 * little less, gives 0.1. Intl.NumberFormat judges by the shortest digits and gives 0.2, so it cannot serve here.
 */
function rounded(size: number | bigint, decimal: Decimal, count: number): Decimal {
  const { digits, point } = decimal;
  if (count >= digits.length) return decimal;
  if (count < 0) return ZERO;
  const kept = digits.slice(0, count);
  let up = digits[count] >= "5";
  if (digits.slice(count) === "5") {
    const exact = typeof size === "bigint" ? digits : fromExponential(size.toExponential(100)).digits;
    up = exact === digits ? /[13579]$/.test(kept) : exact > digits;
  }
  if (!up) return /[1-9]/.test(kept) ? { digits: kept.replace(/0+$/, ""), point } : ZERO;
  const raised = String(BigInt(kept) + 1n);
  return { digits: raised.replace(/0+$/, ""), point: point + raised.length - count };
}

/** Writes the digits with the decimal point after `point` of them. */
function positional(digits: string, point: number, pattern: NumberPattern): string {
  const { minInteger, minFraction, grouping, alwaysPoint } = pattern;
  let whole = (point > 0 ? digits.slice(0, point).padEnd(point, "0") : "").padStart(minInteger, "0");
  const fraction = (point > 0 ? digits.slice(point) : "0".repeat(-point) + digits).padEnd(minFraction, "0");
  if (whole === "" && fraction === "") whole = "0";
  for (let end = whole.length - grouping; grouping > 0 && end > 0; end -= grouping) {
    whole = `${whole.slice(0, end)},${whole.slice(end)}`;
  }
  return fraction !== "" || alwaysPoint ? `${whole}.${fraction}` : whole;
}

function plain(size: number | bigint, pattern: NumberPattern): string {
  const decimal = decimalOf(size);
  const { digits, point } = rounded(size, decimal, decimal.point + pattern.maxFraction);
  return positional(digits, point, pattern);
}

function scientific(size: number | bigint, pattern: NumberPattern): string {
  const { minInteger, maxInteger, minFraction, maxFraction, exponentDigits } = pattern;
  const { digits, point } = rounded(size, decimalOf(size), maxInteger + maxFraction);
  // "##0.0E0" asks for engineering notation, with exponents that are multiples of 3.
  const engineering = maxInteger > 1 && maxInteger > minInteger;
  let exponent = 0;
  let wholeDigits = engineering ? 1 : minInteger;
  if (digits !== "") {
    exponent = engineering ? Math.floor((point - 1) / maxInteger) * maxInteger : point - minInteger;
    wholeDigits = point - exponent;
  }
  const shown = digits.padEnd(Math.max(minInteger + minFraction, wholeDigits), "0");
  const fraction = shown.slice(wholeDigits);
  const mantissa = shown.slice(0, wholeDigits) + (fraction !== "" || pattern.alwaysPoint ? `.${fraction}` : "");
  return `${mantissa}E${exponent < 0 ? "-" : ""}${String(Math.abs(exponent)).padStart(exponentDigits, "0")}`;
}

function createFormatter(pattern: NumberPattern): Formatter {
  const write = pattern.exponentDigits > 0 ? scientific : plain;
  return (value: number | bigint): string => {
    if (Number.isNaN(value)) return "NaN";
    const { prefix, suffix } = value < 0 || Object.is(value, -0) ? pattern.negative : pattern.positive;
    const size =
      typeof value === "bigint"
        ? (value < 0n ? -value : value) * BigInt(pattern.multiplier)
        : Math.abs(value) * pattern.multiplier;
    return prefix + (size === Infinity ? "∞" : write(size, pattern)) + suffix;
  };
}

const formatters = boundedCache<Formatter>(256);

/** Formats as Java's DecimalFormat does in the root locale, with a pattern such as "#,##0.00". */
export function numberFormat(pattern: string): Formatter {
  return formatters(pattern, () => createFormatter(parseNumberPattern(pattern)));
}

/** A number that a pattern has printed, in plain decimal or scientific notation. Undefined for any other text. */
export function unformatted(text: string, pattern: string): string | undefined {
  const { positive, negative, multiplier, grouping } = parseNumberPattern(pattern);
  for (const [sign, { prefix, suffix }] of [["", positive] as const, ["-", negative] as const]) {
    const isFramed = text.startsWith(prefix) && text.endsWith(suffix);
    const match = isFramed && PRINTED.exec(text.slice(prefix.length, text.length - suffix.length));
    if (match && (grouping > 0 || !match[1].includes(",")))
      return `${sign}${match[1].replaceAll(",", "")}e${Number(match[2] ?? 0) - Math.log10(multiplier)}`;
  }
  return undefined;
}

/** A double as Java prints it: `1.0`, `1.0E10`, `-0.0`. */
export function javaDouble(value: number): string {
  if (!Number.isFinite(value)) return String(value);
  if (Object.is(value, -0)) return "-0.0";
  const size = Math.abs(value);
  if (size === 0 || (size >= 1e-3 && size < 1e7)) return Number.isInteger(value) ? `${value}.0` : String(value);
  const [mantissa, exponent] = value.toExponential().split("e");
  return `${mantissa.includes(".") ? mantissa : `${mantissa}.0`}E${Number(exponent)}`;
}
