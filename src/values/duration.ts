import { quote, TermwiseError } from "../errors.js";
import { DAY, HOUR, MINUTE, NANOS_PER_MILLI, SECOND } from "./calendar.js";

const UNIT_NANOS = new Map<string, number>([
  ["nanos", 1],
  ["micros", 1000],
  ["ms", NANOS_PER_MILLI],
  ["s", SECOND * NANOS_PER_MILLI],
  ["m", MINUTE * NANOS_PER_MILLI],
  ["h", HOUR * NANOS_PER_MILLI],
  ["d", DAY * NANOS_PER_MILLI],
]);

/** Milliseconds in a text such as "90m" or "-6h". Only `micros` and `nanos` give fractions; 0 and -1 need no unit. */
export function parseDuration(text: string): number {
  const trimmed = text.trim();
  if (trimmed === "0" || trimmed === "-1") return Number(trimmed);
  const [, count, unit = ""] = /^([+-]?\d+) *([A-Za-z]+)$/.exec(trimmed) ?? [];
  // Units ignore case, but "M" is a month.
  const nanos = unit === "M" ? undefined : UNIT_NANOS.get(unit.toLowerCase());
  if (nanos === undefined) {
    const expected = "a whole number and one of d, h, m, s, ms, micros or nanos";
    throw new TermwiseError("parse_exception", `${quote(text)} is not a duration; write ${expected}, as in "90m"`);
  }
  const size = Number(count);
  const millis = nanos < NANOS_PER_MILLI ? size / (NANOS_PER_MILLI / nanos) : size * (nanos / NANOS_PER_MILLI);
  if (Math.abs(millis) > Number.MAX_SAFE_INTEGER) {
    throw new TermwiseError("parse_exception", `the duration ${quote(text)} is longer than 2^53 milliseconds`);
  }
  // Adding 0 turns -0 into 0.
  return millis + 0;
}

/** The longest delay that a timer takes. */
export const MAX_TIMER_MILLIS: number = 2 ** 31 - 1;
