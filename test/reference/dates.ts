import { addUnits, instantOf, nextStart, offsetAt, startOf } from "./calendar.js";
import { type Input, Refusal } from "./values.js";

export interface DateOptions {
  format?: string;
  time_zone?: string;
  /** Parts of the time that are left out, and date math's rounding, go to their last instant. */
  roundUp?: boolean;
}

const NANOS = 1_000_000n;
const DEFAULT_FORMAT = "strict_date_optional_time||epoch_millis";
const ISO =
  /^(?<yyyy>\d{4})(-(?<MM>\d\d)(-(?<dd>\d\d)(T(?<HH>\d\d)(:(?<mm>\d\d)(:(?<ss>\d\d)(\.(?<SSS>\d{1,9}))?)?)?(?<zone>Z|[+-]\d\d:\d\d)?)?)?)?$/;
const TOKENS = /yyyy|MM|dd|HH|mm|ss|SSS/g;

export function millisOf(nanos: bigint): bigint {
  return (nanos - (((nanos % NANOS) + NANOS) % NANOS)) / NANOS;
}

function parseAs(text: string, format: string, options: DateOptions): bigint | undefined {
  const { roundUp = false, time_zone = "UTC" } = options;
  if (format.startsWith("epoch_")) {
    const unit = format === "epoch_second" ? 1000n * NANOS : NANOS;
    return /^-?\d+$/.test(text) ? BigInt(text) * unit + (roundUp ? unit - 1n : 0n) : undefined;
  }
  const pattern = format.replace(TOKENS, (token) => `(?<${token}>\\d{${token.length}})`).replaceAll("'", "");
  const parts = (format.includes("date_optional_time") ? ISO : new RegExp(`^${pattern}$`)).exec(text)?.groups;
  if (!parts) return undefined;
  const time = (part: string, last: number): number => Number(parts[part] ?? (roundUp ? last : 0));
  const day = Date.UTC(Number(parts.yyyy), Number(parts.MM ?? 1) - 1, Number(parts.dd ?? 1));
  const local = day + ((time("HH", 23) * 60 + time("mm", 59)) * 60 + time("ss", 59)) * 1000;
  const fraction = parts.SSS?.padEnd(9, "0") ?? (roundUp ? "999999999" : "0");
  return BigInt(instantOf(local, parts.zone ?? time_zone)) * NANOS + BigInt(fraction);
}

function applyMath(anchor: number, math: string, options: DateOptions): bigint {
  const zone = options.time_zone ?? "UTC";
  let instant = anchor;
  for (const [, sign, amount, letter] of math.matchAll(/([+/-])(\d*)([yMwdhHms])/g)) {
    const unit = letter === "H" ? "h" : letter;
    if (sign !== "/") instant = addUnits(instant, { amount: Number(sign + (amount || "1")), unit }, zone);
    else if (options.roundUp) instant = nextStart(startOf(instant, unit, zone), unit, zone) - 1;
    else instant = startOf(instant, unit, zone);
  }
  return BigInt(instant) * NANOS;
}

/** Nanoseconds since the epoch. */
export function parseDate(input: Input, options: DateOptions): bigint {
  if (input instanceof Date) return BigInt(input.getTime()) * NANOS;
  const text = String(input);
  if (text.startsWith("now")) return applyMath(Date.now(), text.slice(3), options);
  const [anchor, math] = text.split("||");
  if (math !== undefined) {
    return applyMath(Number(millisOf(parseDate(anchor, { ...options, roundUp: false }))), math, options);
  }
  if (typeof input !== "string" && options.format === undefined) return BigInt(input) * NANOS;
  for (const format of (options.format ?? DEFAULT_FORMAT).split("||")) {
    const nanos = parseAs(text, format, options);
    if (nanos !== undefined) return nanos;
  }
  throw new Refusal(`not a date: ${text}`);
}

export function formatDate(millis: number, options: DateOptions): string {
  const [format] = (options.format ?? DEFAULT_FORMAT).split("||");
  if (format === "epoch_millis") return String(millis);
  if (format === "epoch_second") return String(millis / 1000);
  const offset = offsetAt(options.time_zone ?? "UTC", millis);
  const local = new Date(millis + offset).toISOString();
  if (format.includes("date_optional_time")) {
    const distance = new Date(Math.abs(offset)).toISOString().slice(11, 16);
    return offset === 0 ? local : local.replace("Z", (offset < 0 ? "-" : "+") + distance);
  }
  const parts = ISO.exec(local)?.groups ?? {};
  return format.replace(TOKENS, (token) => parts[token]).replaceAll("'", "");
}
