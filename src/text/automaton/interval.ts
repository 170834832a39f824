import { charSet } from "./char-set.js";
import type { Pattern, Patterns } from "./patterns.js";

const ZERO = 0x30;
const NINE = 0x39;

/** The decimal numbers from one bound to the other. Bounds of one length fix the width; otherwise zeros may lead. */
export function interval(patterns: Patterns, from: string, to: string): Pattern {
  const [low, high] = BigInt(from) <= BigInt(to) ? [from, to] : [to, from];
  if (low.length === high.length) return between(patterns, low, high);
  const [min, max] = [String(BigInt(low)), String(BigInt(high))];
  const widths: Pattern[] = [];
  for (let width = min.length; width <= max.length; width++) {
    const first = width === min.length ? min : "1".padEnd(width, "0");
    widths.push(between(patterns, first, width === max.length ? max : "9".repeat(width)));
  }
  return patterns.concat(patterns.repeat(patterns.literal(ZERO), 0, Infinity), patterns.or(widths));
}

/** For bounds of one length: 25 to 61 is 2[5-9] | [3-5][0-9] | 6[0-1]. */
function between(patterns: Patterns, low: string, high: string): Pattern {
  const digits = (first: number, last: number): Pattern => patterns.char(charSet([[first, last]]));
  if (/^0*$/.test(low) && /^9*$/.test(high)) return patterns.repeat(digits(ZERO, NINE), low.length, low.length);
  const [first, last] = [low.charCodeAt(0), high.charCodeAt(0)];
  const branch = (head: Pattern, from: string, to: string): Pattern =>
    patterns.concat(head, between(patterns, from, to));
  if (first === last) return branch(digits(first, first), low.slice(1), high.slice(1));
  const [zeros, nines] = ["0".repeat(low.length - 1), "9".repeat(low.length - 1)];
  return patterns.or([
    branch(digits(first, first), low.slice(1), nines),
    last - first > 1 ? branch(digits(first + 1, last - 1), zeros, nines) : patterns.nothing,
    branch(digits(last, last), zeros, high.slice(1)),
  ]);
}
