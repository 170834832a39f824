import {
  civilDate,
  DAY,
  epochDay,
  HOUR,
  type Instant,
  MINUTE,
  NANOS_PER_MILLI,
  SECOND,
  weekdayOf,
} from "./calendar.js";
import { localToUtc, type TimeZone, UTC } from "./time-zone.js";

/** An instant as a zone's clocks and calendars show it. */
export class LocalTime {
  readonly millis: number;
  readonly zone: TimeZone;
  readonly offset: number;
  readonly days: number;
  readonly year: number;
  readonly month: number;
  readonly day: number;
  readonly milliOfDay: number;
  readonly nanoOfSecond: number;

  constructor({ millis, nanos }: Instant, zone: TimeZone) {
    this.millis = millis;
    this.zone = zone;
    this.offset = zone.offsetAt(millis);
    this.days = Math.floor((millis + this.offset) / DAY);
    const { year, month, day } = civilDate(this.days);
    this.year = year;
    this.month = month;
    this.day = day;
    this.milliOfDay = millis + this.offset - this.days * DAY;
    this.nanoOfSecond = (this.milliOfDay % SECOND) * NANOS_PER_MILLI + nanos;
  }
}

const hourOf = (time: LocalTime): number => Math.floor(time.milliOfDay / HOUR);
// An ISO week belongs to the year of its Thursday, and the first one holds 4 January.
const weekYearOf = ({ days }: LocalTime): number => civilDate(days + 4 - weekdayOf(days)).year;
const firstMonday = (year: number): number => epochDay(year, 1, 5) - weekdayOf(epochDay(year, 1, 4));

/** How to read each field that a pattern can name. */
export const FIELDS = {
  era: (time: LocalTime): number => (time.year > 0 ? 1 : 0),
  year: (time: LocalTime): number => time.year,
  yearOfEra: (time: LocalTime): number => (time.year > 0 ? time.year : 1 - time.year),
  quarter: (time: LocalTime): number => Math.ceil(time.month / 3),
  month: (time: LocalTime): number => time.month,
  day: (time: LocalTime): number => time.day,
  dayOfYear: (time: LocalTime): number => time.days - epochDay(time.year, 1, 0),
  weekYear: weekYearOf,
  week: (time: LocalTime): number => Math.floor((time.days - firstMonday(weekYearOf(time))) / 7) + 1,
  weekOfMonth: (time: LocalTime): number => Math.floor((time.day - weekdayOf(time.days) + 10) / 7),
  weekdayInMonth: (time: LocalTime): number => Math.ceil(time.day / 7),
  weekday: (time: LocalTime): number => weekdayOf(time.days),
  halfOfDay: (time: LocalTime): number => Math.floor(hourOf(time) / 12),
  hour: hourOf,
  hourOfHalf: (time: LocalTime): number => hourOf(time) % 12,
  clockHour: (time: LocalTime): number => hourOf(time) || 24,
  clockHourOfHalf: (time: LocalTime): number => hourOf(time) % 12 || 12,
  minute: (time: LocalTime): number => Math.floor(time.milliOfDay / MINUTE) % 60,
  second: (time: LocalTime): number => Math.floor(time.milliOfDay / SECOND) % 60,
  nano: (time: LocalTime): number => time.nanoOfSecond,
  milliOfDay: (time: LocalTime): number => time.milliOfDay,
  nanoOfDay: (time: LocalTime): number => time.milliOfDay * NANOS_PER_MILLI + (time.nanoOfSecond % NANOS_PER_MILLI),
};

export type Field = keyof typeof FIELDS;

/** What a text has said so far, in order. It is a list so that an optional section that fails can be taken back. */
export type Findings = ([Field | "offset", number] | ["zone", TimeZone])[];

type Fields = { [F in Field | "offset"]?: number } & { zone?: TimeZone };

/**
 * The instant that the findings name, or undefined if there is none, as for 30 February or a wrong weekday.
 * A missing year is 1970 and a missing month or day is 1. Missing parts of the time are 0, or their largest value
 * with `roundUp`.
 */
export function resolve(findings: Findings, zone: TimeZone, roundUp: boolean): Instant | undefined {
  const fields: Fields = {};
  for (const finding of findings) {
    if (finding[0] === "zone") fields.zone = finding[1];
    else fields[finding[0]] = finding[1];
  }
  if (fields.weekYear !== undefined && fields.month !== undefined && fields.week === undefined) {
    // "YYYY-MM-dd" means the calendar year to those who write it.
    return resolve(renamed(findings, "weekYear", "year"), zone, roundUp);
  }
  if (fields.yearOfEra !== undefined && fields.month === undefined && fields.week !== undefined) {
    return resolve(renamed(findings, "yearOfEra", "weekYear"), zone, roundUp);
  }
  const nanoOfDay = resolveTime(fields, roundUp);
  const local = resolveDate(fields) * DAY + Math.floor(nanoOfDay / NANOS_PER_MILLI);
  if (!Number.isSafeInteger(local)) return undefined;
  const nanos = nanoOfDay % NANOS_PER_MILLI;
  // A field out of range spills into its neighbour, so reading all of them back finds it, and any contradiction too.
  const time = new LocalTime({ millis: local, nanos }, UTC);
  const hasYear = (fields.year ?? fields.yearOfEra ?? fields.weekYear) !== undefined;
  for (const [field, value] of findings) {
    // "Mon 10:00" is not wrong because 1970 began on a Thursday.
    if (field === "weekday" && !hasYear && value >= 1 && value <= 7) continue;
    if (field !== "zone" && value !== (field === "offset" ? fields.offset : FIELDS[field](time))) return undefined;
  }
  const millis = fields.offset === undefined ? localToUtc(fields.zone ?? zone, local) : local - fields.offset;
  return { millis, nanos };
}

function renamed(findings: Findings, from: Field, to: Field): Findings {
  return findings.map((finding) => (finding[0] === from ? [to, finding[1]] : finding));
}

function resolveDate(fields: Fields): number {
  const { yearOfEra = 1970, week, weekYear, weekday, day } = fields;
  const year = fields.year ?? (fields.era === 0 ? 1 - yearOfEra : yearOfEra);
  if (fields.dayOfYear !== undefined) return epochDay(year, 1, fields.dayOfYear);
  if (day === undefined && (week !== undefined || weekYear !== undefined)) {
    return firstMonday(weekYear ?? year) + 7 * ((week ?? 1) - 1) + (weekday ?? 1) - 1;
  }
  return epochDay(year, fields.month ?? 3 * (fields.quarter ?? 1) - 2, day ?? 1);
}

function resolveTime(fields: Fields, roundUp: boolean): number {
  if (fields.nanoOfDay !== undefined) return fields.nanoOfDay;
  const last = roundUp ? 1 : 0;
  if (fields.milliOfDay !== undefined) return fields.milliOfDay * NANOS_PER_MILLI + last * (NANOS_PER_MILLI - 1);
  const { clockHour, clockHourOfHalf, minute = last * 59, second = last * 59, nano = last * 999_999_999 } = fields;
  const ofHalf = clockHourOfHalf === undefined ? fields.hourOfHalf : clockHourOfHalf % 12;
  const half = fields.halfOfDay ?? (ofHalf === undefined ? last : 0);
  const hour = fields.hour ?? (clockHour === undefined ? 12 * half + (ofHalf ?? last * 11) : clockHour % 24);
  return ((hour * 60 + minute) * 60 + second) * 1e9 + nano;
}
