import { civilDate, DAY, epochDay, HOUR, MINUTE, SECOND, WEEK } from "./calendar.js";

export type CalendarUnit = "second" | "minute" | "hour" | "day" | "week" | "month" | "quarter" | "year";

/** The boundaries of an interval in local time, where no clock is ever moved. */
export interface LocalGrid {
  /** The distance between boundaries, or Infinity when it varies. */
  readonly length: number;
  floor(local: number): number;
  next(boundary: number): number;
}

export function evenGrid(length: number, origin: number = 0): LocalGrid {
  return {
    length,
    floor: (local: number): number => origin + Math.floor((local - origin) / length) * length,
    next: (boundary: number): number => boundary + length,
  };
}

function monthGrid(months: number): LocalGrid {
  const floor = (local: number): number => {
    const { year, month } = civilDate(Math.floor(local / DAY));
    return epochDay(year, month - ((month - 1) % months), 1) * DAY;
  };
  return { length: Infinity, floor, next: (boundary: number): number => floor(boundary + months * 31 * DAY) };
}

const FIRST_MONDAY = 4 * DAY;

const GRIDS: Record<CalendarUnit, LocalGrid> = {
  second: evenGrid(SECOND),
  minute: evenGrid(MINUTE),
  hour: evenGrid(HOUR),
  day: evenGrid(DAY),
  week: evenGrid(WEEK, FIRST_MONDAY),
  month: monthGrid(1),
  quarter: monthGrid(3),
  year: monthGrid(12),
};

export function calendarGrid(unit: CalendarUnit): LocalGrid {
  return GRIDS[unit];
}
