/** Arithmetic on the proleptic Gregorian calendar, without time zones. Days count from 1970-01-01, months from 1. */

export const SECOND = 1000;
export const MINUTE = 60 * SECOND;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;
export const WEEK = 7 * DAY;
export const NANOS_PER_MILLI = 1_000_000;

/** Dates reach as far as JavaScript's: about 273,000 years either side of 1970. */
export const MAX_MILLIS = 8.64e15;

interface CivilDate {
  year: number;
  month: number;
  day: number;
}

/** A point in time. `nanos` is the part below a millisecond, 0 to 999,999. */
export interface Instant {
  millis: number;
  nanos: number;
}

export function toEpochNanos({ millis, nanos }: Instant): bigint {
  return BigInt(millis) * 1_000_000n + BigInt(nanos);
}

export function fromEpochNanos(epochNanos: bigint): Instant {
  const millis = Number(epochNanos / 1_000_000n);
  const nanos = Number(epochNanos % 1_000_000n);
  return nanos < 0 ? { millis: millis - 1, nanos: nanos + NANOS_PER_MILLI } : { millis, nanos };
}

export function floorMod(value: number, divisor: number): number {
  return value - Math.floor(value / divisor) * divisor;
}

export function isLeapYear(year: number): boolean {
  return year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0);
}

export function isValidDate(year: number, month: number, day: number): boolean {
  if (!(month >= 1 && month <= 12 && day >= 1)) return false;
  if (month === 2) return day <= (isLeapYear(year) ? 29 : 28);
  return day <= (month === 4 || month === 6 || month === 9 || month === 11 ? 30 : 31);
}

// Both conversions start the year in March, which puts the leap day last and makes five months always 153 days.
const DAYS_FROM_MARCH_OF_YEAR_0 = 719_468;

function firstOfMarch(year: number): number {
  const leapDays = Math.floor(year / 4) - Math.floor(year / 100) + Math.floor(year / 400);
  return 365 * year + leapDays - DAYS_FROM_MARCH_OF_YEAR_0;
}

export function epochDay(year: number, month: number, day: number): number {
  const sinceMarch = month > 2 ? month - 3 : month + 9;
  return firstOfMarch(month > 2 ? year : year - 1) + Math.floor((153 * sinceMarch + 2) / 5) + day - 1;
}

export function civilDate(days: number): CivilDate {
  let year = Math.floor((days + DAYS_FROM_MARCH_OF_YEAR_0 + 2) / 365.2425);
  if (firstOfMarch(year) > days) year--;
  const dayOfYear = days - firstOfMarch(year);
  const sinceMarch = Math.floor((5 * dayOfYear + 2) / 153);
  const day = dayOfYear - Math.floor((153 * sinceMarch + 2) / 5) + 1;
  return sinceMarch < 10 ? { year, month: sinceMarch + 3, day } : { year: year + 1, month: sinceMarch - 9, day };
}

/** Monday is 1 and Sunday 7. */
export function weekdayOf(days: number): number {
  return floorMod(days + 3, 7) + 1;
}
