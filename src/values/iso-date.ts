import {
  civilDate,
  DAY,
  epochDay,
  HOUR,
  type Instant,
  isValidDate,
  MINUTE,
  NANOS_PER_MILLI,
  SECOND,
} from "./calendar.js";
import { localToUtc, MAX_OFFSET, type TimeZone } from "./time-zone.js";

const [PLUS, HYPHEN, POINT, COLON, LETTER_T, LETTER_Z] = [43, 45, 46, 58, 84, 90];
const FRACTION_SCALES = [1e9, 1e8, 1e7, 1e6, 1e5, 1e4, 1e3, 100, 10, 1];

/** Negative unless both characters are digits, even after another pair is added as hundreds. */
function twoDigits(text: string, position: number): number {
  const tens = text.charCodeAt(position) - 48;
  const ones = text.charCodeAt(position + 1) - 48;
  return tens >= 0 && tens <= 9 && ones >= 0 && ones <= 9 ? tens * 10 + ones : -10_000;
}

/** The day of a leading `yyyy-MM-dd`, if there is a valid one. */
export function leadingIsoDay(text: string): number | undefined {
  if (text.length < 10 || text.charCodeAt(4) !== HYPHEN || text.charCodeAt(7) !== HYPHEN) return undefined;
  const year = twoDigits(text, 0) * 100 + twoDigits(text, 2);
  const month = twoDigits(text, 5);
  const day = twoDigits(text, 8);
  return year >= 0 && isValidDate(year, month, day) ? epochDay(year, month, day) : undefined;
}

/**
 * The fast path of the ISO formats: `yyyy-MM-dd`, alone or with `THH:mm:ss`, any fraction, and `Z`, `+HH:mm` or no
 * zone. Undefined leaves the decision to the general parser.
 */
export function parseCommonIso(text: string, zone: TimeZone): Instant | undefined {
  const days = leadingIsoDay(text);
  if (days === undefined) return undefined;
  const { length } = text;
  if (length === 10) return { millis: localToUtc(zone, days * DAY), nanos: 0 };
  if (length < 19 || text[10] !== "T" || text.charCodeAt(13) !== COLON || text.charCodeAt(16) !== COLON) {
    return undefined;
  }
  const hour = twoDigits(text, 11);
  const minute = twoDigits(text, 14);
  const second = twoDigits(text, 17);
  if ((hour | minute | second) < 0 || hour > 23 || minute > 59 || second > 59) return undefined;
  let end = 19;
  let nano = 0;
  if (length > 19 && text[19] === ".") {
    for (end = 20; end < length && end < 29; end++) {
      const digit = text.charCodeAt(end) - 48;
      if (digit < 0 || digit > 9) break;
      nano = nano * 10 + digit;
    }
    if (end === 20) return undefined;
    nano *= FRACTION_SCALES[end - 20];
  }
  const milli = Math.floor(nano / NANOS_PER_MILLI);
  const nanos = nano - milli * NANOS_PER_MILLI;
  const local = days * DAY + hour * HOUR + minute * MINUTE + second * SECOND + milli;
  if (end === length) return { millis: localToUtc(zone, local), nanos };
  const offset = trailingOffset(text, end);
  return offset === undefined ? undefined : { millis: local - offset, nanos };
}

function trailingOffset(text: string, position: number): number | undefined {
  const sign = text[position];
  if (sign === "Z") return position + 1 === text.length ? 0 : undefined;
  if (position + 6 !== text.length || text.charCodeAt(position + 3) !== COLON) return undefined;
  const hours = twoDigits(text, position + 1);
  const minutes = twoDigits(text, position + 4);
  const size = hours * HOUR + minutes * MINUTE;
  if ((hours | minutes) < 0 || minutes > 59 || size > MAX_OFFSET) return undefined;
  if (sign === "+") return size;
  return sign === "-" ? -size : undefined;
}

const tens = (value: number): number => 48 + Math.floor(value / 10);
const ones = (value: number): number => 48 + (value % 10);

/**
 * The fast path of the default format: `yyyy-MM-ddTHH:mm:ss.SSS` and `Z` or `+HH:mm`. Undefined leaves it to the general
 * printer. The text is made in one piece, since a joined one costs the garbage collector each of its parts. It does
 * without a LocalTime, which would add a fifth to a histogram of many buckets.
 */
export function printCommonIso(millis: number, zone: TimeZone): string | undefined {
  const offset = zone.offsetAt(millis);
  const days = Math.floor((millis + offset) / DAY);
  const { year, month, day } = civilDate(days);
  if (year < 0 || year > 9999 || offset % MINUTE !== 0) return undefined;
  const time = millis + offset - days * DAY;
  const [hour, minute, second] = [
    Math.floor(time / HOUR),
    Math.floor(time / MINUTE) % 60,
    Math.floor(time / SECOND) % 60,
  ];
  const [century, milli] = [Math.floor(year / 100), time % SECOND];
  // biome-ignore format: a line for each part
  const text = String.fromCharCode(
    tens(century), ones(century), tens(year % 100), ones(year), HYPHEN, tens(month), ones(month), HYPHEN, tens(day), ones(day),
    LETTER_T, tens(hour), ones(hour), COLON, tens(minute), ones(minute), COLON, tens(second), ones(second),
    POINT, 48 + Math.floor(milli / 100), tens(milli % 100), ones(milli), offset === 0 ? LETTER_Z : offset > 0 ? PLUS : HYPHEN,
  );
  if (offset === 0) return text;
  const [hours, minutes] = [Math.floor(Math.abs(offset) / HOUR), (Math.abs(offset) / MINUTE) % 60];
  return text + String.fromCharCode(tens(hours), ones(hours), COLON, tens(minutes), ones(minutes));
}
