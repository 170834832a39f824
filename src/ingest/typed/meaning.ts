import { isUtf8 } from "node:buffer";
import { narrowed } from "../../mapping/numbers.js";
import { fromEpochNanos, type Instant } from "../../values/calendar.js";
import { asBuffer } from "../byte-views.js";

/** A value as a columnar format's library gives it. */
export type Raw = number | bigint | boolean | string | Uint8Array;

/** What the raw values of a column stand for. `decode` undoes the physical form, where that is not yet the value. */
export type Meaning = { decode?: (raw: Raw) => Raw } & (
  | { kind: "text" | "boolean" | "float" }
  | { kind: "integer"; scale: number }
  | { kind: "date"; nanosPerUnit: bigint }
);

export const NANOS = { SECONDS: 10n ** 9n, MILLIS: 10n ** 6n, MICROS: 1000n, NANOS: 1n, DAYS: 86_400n * 10n ** 9n };

/** Bytes that are not text are shown in Base64. */
export function bytesText(bytes: Uint8Array): string {
  return asBuffer(bytes).toString(isUtf8(bytes) ? "utf8" : "base64");
}

export function timeOfDay(nanosPerUnit: bigint): Meaning {
  const decode = (raw: Raw): string => {
    const nanos = BigInt(raw as number) * nanosPerUnit;
    const fraction = `.${String(nanos % NANOS.SECONDS).padStart(9, "0")}`.replace(/\.?0+$/, "");
    return new Date(Number(nanos / NANOS.MILLIS)).toISOString().slice(11, 19) + fraction;
  };
  return { kind: "text", decode };
}

export function isoDuration(months: number, days: number, seconds: number): string {
  return `P${months}M${days}DT${seconds.toFixed(9).replace(/\.?0+$/, "")}S`;
}

/** The digits of unscaled / 10^scale. */
export function decimalText(unscaled: number | bigint, scale: number): string {
  if (scale <= 0) return String(BigInt(unscaled) * 10n ** BigInt(-scale));
  const digits = String(unscaled < 0 ? -unscaled : unscaled).padStart(scale + 1, "0");
  return `${unscaled < 0 ? "-" : ""}${digits.slice(0, -scale)}.${digits.slice(-scale)}`;
}

const INFINITE_DAYS = 2 ** 31 - 1;
const INFINITE_TIME = 2n ** 63n - 1n;

/**
 * The instant of a decoded date. Databases write `infinity` and `-infinity` as the ends of the integer's range, and
 * those have none. In nanoseconds the ends are real dates, in 1677 and 2262.
 */
export function instantOf(raw: Raw, nanosPerUnit: bigint): Instant | undefined {
  const units = BigInt(raw as number);
  const end = nanosPerUnit === NANOS.DAYS ? INFINITE_DAYS : INFINITE_TIME;
  const isInfinite = (units < 0n ? -units : units) >= end && nanosPerUnit !== NANOS.NANOS;
  return isInfinite ? undefined : fromEpochNanos(units * nanosPerUnit);
}

/** A decoded value as a number: epoch milliseconds for a date, and a bigint for an integer past 2^53. */
export function numberOf(raw: Raw, meaning: Meaning): number | bigint {
  if (meaning.kind === "date") return instantOf(raw, meaning.nanosPerUnit)?.millis ?? Number(raw) * Infinity;
  if (meaning.kind !== "integer") return Number(raw);
  const unscaled = typeof raw === "bigint" ? narrowed(raw) : (raw as number);
  const { scale } = meaning;
  if (scale === 0) return unscaled;
  if (scale < 0) return narrowed(BigInt(decimalText(unscaled, scale)));
  return typeof unscaled === "number" && scale <= 15 ? unscaled / 10 ** scale : Number(decimalText(unscaled, scale));
}

/** Converts a whole array with no bigint made, or returns false if some value needs `numberOf`. */
export function convertQuickly(raws: ArrayLike<Raw>, meaning: Meaning, out: Float64Array): boolean {
  if (meaning.decode || !ArrayBuffer.isView(raws) || raws instanceof BigUint64Array) return false;
  if (raws instanceof BigInt64Array) {
    const halves = new Int32Array(raws.buffer, raws.byteOffset, raws.length * 2);
    for (let i = 0; i < out.length; i++) {
      const high = halves[i * 2 + 1];
      if (high >= 2 ** 21 || high <= -(2 ** 21)) return false;
      out[i] = high * 2 ** 32 + (halves[i * 2] >>> 0);
    }
  } else out.set(raws as ArrayLike<number>);
  if (meaning.kind === "date") {
    if (meaning.nanosPerUnit === NANOS.DAYS && out.some((days) => Math.abs(days) >= INFINITE_DAYS)) return false;
    const perMilli = Number(NANOS.MILLIS / meaning.nanosPerUnit);
    const millis = Number(meaning.nanosPerUnit / NANOS.MILLIS);
    for (let i = 0; i < out.length; i++) out[i] = millis > 0 ? out[i] * millis : Math.floor(out[i] / perMilli);
  } else if (meaning.kind === "integer" && meaning.scale !== 0) {
    if (meaning.scale < 0 || meaning.scale > 15) return false;
    const divisor = 10 ** meaning.scale;
    for (let i = 0; i < out.length; i++) out[i] /= divisor;
  }
  return true;
}
