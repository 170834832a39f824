import { quote, TermwiseError } from "../errors.js";
import {
  civilDate,
  DAY,
  epochDay,
  floorMod,
  fromEpochNanos,
  HOUR,
  type Instant,
  MAX_MILLIS,
  MINUTE,
  SECOND,
  toEpochNanos,
  WEEK,
} from "./calendar.js";
import { type DateFormat, dateFormat, dateOutOfRange } from "./date-format.js";
import { type CalendarUnit, calendarGrid } from "./local-grid.js";
import { localToUtc, type TimeZone } from "./time-zone.js";

interface DateMathOptions {
  format: DateFormat;
  /** For rounding, for days and months, and for a date that names no zone. */
  zone: TimeZone;
  now: number;
  /** For `gt` and `lte`: rounding goes to the unit's last millisecond, and a plain date to its last nanosecond. */
  roundUp: boolean;
}

interface Unit {
  name: CalendarUnit;
  add(millis: number, count: number, zone: TimeZone): number;
}

/** The instant of a local time, keeping the offset that `millis` has when the time occurs twice. */
function withLocal(millis: number, zone: TimeZone, change: (local: number) => number): number {
  const offset = zone.offsetAt(millis);
  const local = change(millis + offset);
  if (!Number.isSafeInteger(local)) return Number.NaN;
  return zone.offsetAt(local - offset) === offset ? local - offset : localToUtc(zone, local);
}

/** A day that the month lacks becomes its last one. */
function addMonths(local: number, count: number): number {
  const days = Math.floor(local / DAY);
  const { year, month, day } = civilDate(days);
  const firstOf = (months: number): number => epochDay(year + Math.floor(months / 12), floorMod(months, 12) + 1, 1);
  const target = Math.min(firstOf(month - 1 + count) + day - 1, firstOf(month + count) - 1);
  return local + (target - days) * DAY;
}

function elapsed(name: CalendarUnit, length: number): Unit {
  return { name, add: (millis, count) => millis + count * length };
}

function onCalendar(name: CalendarUnit, add: (local: number, count: number) => number): Unit {
  return { name, add: (millis, count, zone) => withLocal(millis, zone, (local) => add(local, count)) };
}

const UNITS: Record<string, Unit> = {
  y: onCalendar("year", (local, count) => addMonths(local, 12 * count)),
  M: onCalendar("month", addMonths),
  w: onCalendar("week", (local, count) => local + count * WEEK),
  d: onCalendar("day", (local, count) => local + count * DAY),
  h: elapsed("hour", HOUR),
  H: elapsed("hour", HOUR),
  m: elapsed("minute", MINUTE),
  s: elapsed("second", SECOND),
};

function roundTo(unit: Unit, millis: number, { zone, roundUp }: DateMathOptions): number {
  const grid = calendarGrid(unit.name);
  if (grid.length < DAY) {
    const start = withLocal(millis, zone, grid.floor);
    return roundUp ? start + grid.length - 1 : start;
  }
  // The end comes from the next midnight and not from the start, which is 01:00 on a day whose midnight was skipped.
  const midnight = grid.floor(millis + zone.offsetAt(millis));
  return roundUp ? localToUtc(zone, grid.next(midnight)) - 1 : localToUtc(zone, midnight);
}

/** Epoch nanoseconds of a date, or of `now` or `<date>||` followed by steps such as `+1M`, `-2d` and `/d`. */
export function parseDateMath(text: string, options: DateMathOptions): bigint {
  const format = dateFormat(options.format.pattern, options.zone);
  if (text.startsWith("now")) return applySteps(text, 3, { millis: Math.floor(options.now), nanos: 0 }, options);
  const bars = text.indexOf("||");
  if (bars < 0) return format.parseNanos(text, options.roundUp);
  return applySteps(text, bars + 2, fromEpochNanos(format.parseNanos(text.slice(0, bars))), options);
}

function applySteps(text: string, start: number, anchor: Instant, options: DateMathOptions): bigint {
  const step = /([+-]\d*|\/1?)([yMwdhHms])/y;
  let { millis, nanos } = anchor;
  for (let position = start; position < text.length; position = step.lastIndex) {
    step.lastIndex = position;
    const match = step.exec(text);
    if (!match) {
      const place = `the date math ${quote(text)} goes wrong at ${quote(text.slice(position))}`;
      throw new TermwiseError("parse_exception", `${place}; a step is like +1d, -2h or /M, in y, M, w, d, h, m or s`);
    }
    const [, operation, letter] = match;
    if (operation.startsWith("/")) {
      millis = roundTo(UNITS[letter], millis, options);
      nanos = 0;
    } else {
      millis = UNITS[letter].add(millis, Number(operation.length > 1 ? operation : `${operation}1`), options.zone);
    }
    if (!(Math.abs(millis) <= MAX_MILLIS)) throw dateOutOfRange(text);
  }
  return toEpochNanos({ millis, nanos });
}
