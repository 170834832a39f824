import { DAY, epochDay, HOUR, isValidDate, MINUTE, SECOND } from "../../values/calendar.js";

// Numbers and dates as programs write them, read from bytes with no string in between. NaN leaves a cell to the slow readers.

const POWERS = Array.from({ length: 23 }, (_, power) => Number(`1e${power}`));
const EXACT_DIGITS = 15;
const MAX_DIGITS = 22;
const SPLITTER = 2 ** 27 + 1;

/** What rounding took from `a * b`, which is `product` (Dekker). */
function productError(a: number, b: number, product: number): number {
  const aHigh = a * SPLITTER - (a * SPLITTER - a);
  const bHigh = b * SPLITTER - (b * SPLITTER - b);
  return aHigh * bHigh - product + aHigh * (b - bHigh) + (a - aHigh) * bHigh + (a - aHigh) * (b - bHigh);
}

/** The double nearest to (head * 10^tailDigits + tail) / 10^scale, or NaN when that is too near a tie to tell. */
function longDecimal(head: number, tail: number, tailDigits: number, scale: number): number {
  const high = head * POWERS[tailDigits];
  const low = productError(head, POWERS[tailDigits], high) + tail;
  const power = POWERS[scale];
  const quotient = (high + low) / power;
  const product = quotient * power;
  const correction = (high - product + low - productError(quotient, power, product)) / power;
  const value = quotient + correction * (1 + 1e-6);
  return value === quotient + correction * (1 - 1e-6) ? value : NaN;
}

/** Reads -12 or 3.25: no leading zero, no exponent, and no integer that may be past 2^53. */
export function plainNumber(bytes: Uint8Array, start: number, end: number): number {
  const first = bytes[start] === 45 ? start + 1 : start;
  let point = -1;
  let head = 0;
  let tail = 0;
  let digits = 0;
  for (let at = first; at < end; at++) {
    const digit = bytes[at] - 48;
    if (digit >>> 0 <= 9) {
      if (digits++ < EXACT_DIGITS) head = head * 10 + digit;
      else tail = tail * 10 + digit;
    } else if (digit === -2 && point < 0) point = at;
    else return NaN;
  }
  const whole = (point < 0 ? end : point) - first;
  if (whole <= 0 || whole > EXACT_DIGITS || digits > MAX_DIGITS || point === end - 1) return NaN;
  if (whole > 1 && bytes[first] === 48) return NaN;
  const scale = digits - whole;
  const value = digits > EXACT_DIGITS ? longDecimal(head, tail, digits - EXACT_DIGITS, scale) : head / POWERS[scale];
  return first === start ? value : 0 - value;
}

function twoDigits(bytes: Uint8Array, at: number): number {
  const tens = bytes[at] - 48;
  const ones = bytes[at + 1] - 48;
  return tens >>> 0 <= 9 && ones >>> 0 <= 9 ? tens * 10 + ones : -10_000;
}

function zoneOffset(bytes: Uint8Array, at: number, end: number): number {
  if (at === end || (bytes[at] === 90 && at + 1 === end)) return 0;
  const hasMinutes = end - at === 6 && bytes[at + 3] === 58;
  if ((bytes[at] !== 43 && bytes[at] !== 45) || (!hasMinutes && end - at !== 3)) return NaN;
  const hours = twoDigits(bytes, at + 1);
  const minutes = hasMinutes ? twoDigits(bytes, at + 4) : 0;
  if ((hours | minutes) < 0 || hours > 17 || minutes > 59) return NaN;
  return (44 - bytes[at]) * (hours * HOUR + minutes * MINUTE);
}

let lastDate = -1;
let lastMidnight = NaN;

/** Reads 2024-03-01, alone or with T or a space, HH:mm:ss, any fraction and a zone, as epoch milliseconds. */
export function plainDate(bytes: Uint8Array, start: number, end: number): number {
  if (end - start < 10 || bytes[start + 4] !== 45 || bytes[start + 7] !== 45) return NaN;
  const year = twoDigits(bytes, start) * 100 + twoDigits(bytes, start + 2);
  const month = twoDigits(bytes, start + 5);
  const day = twoDigits(bytes, start + 8);
  if ((year | month | day) < 0) return NaN;
  const date = year * 10_000 + month * 100 + day;
  if (date !== lastDate) {
    lastDate = date;
    lastMidnight = isValidDate(year, month, day) ? epochDay(year, month, day) * DAY : NaN;
  }
  if (end - start === 10) return lastMidnight;
  if (end - start < 19 || (bytes[start + 10] !== 84 && bytes[start + 10] !== 32)) return NaN;
  if (bytes[start + 13] !== 58 || bytes[start + 16] !== 58) return NaN;
  const hour = twoDigits(bytes, start + 11);
  const minute = twoDigits(bytes, start + 14);
  const second = twoDigits(bytes, start + 17);
  if ((hour | minute | second) < 0 || hour > 23 || minute > 59 || second > 59) return NaN;
  let at = start + 19;
  let millis = 0;
  if (at < end && bytes[at] === 46) {
    at++;
    for (let weight = 100; at < end && (bytes[at] - 48) >>> 0 <= 9; weight = (weight / 10) | 0) {
      millis += (bytes[at++] - 48) * weight;
    }
    if (at === start + 20 || at > start + 29) return NaN;
  }
  return lastMidnight + hour * HOUR + minute * MINUTE + second * SECOND + millis - zoneOffset(bytes, at, end);
}
