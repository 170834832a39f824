import { illegalArgument, quote } from "../errors.js";
import { DAY } from "./calendar.js";
import { cutPieces } from "./cut-pieces.js";
import { parseDuration } from "./duration.js";
import { type CalendarUnit, calendarGrid, evenGrid, type LocalGrid } from "./local-grid.js";
import type { Pieces } from "./pieces.js";
import { localToUtc, type TimeZone } from "./time-zone.js";

type Interval = { calendar: CalendarUnit } | { fixed: number };

/** Assigns instants to buckets. A bucket's key is its first instant. */
interface Rounding {
  round(millis: number): number;
  /** The lowest key above this one. */
  next(key: number): number;
  /** Covers every instant from `min` to `max`, both included. It has no buckets when `min > max`. */
  pieces(min: number, max: number): Pieces;
}

const SHORT_NAMES: Record<CalendarUnit, string> = {
  second: "1s",
  minute: "1m",
  hour: "1h",
  day: "1d",
  week: "1w",
  month: "1M",
  quarter: "1q",
  year: "1y",
};

export function calendarInterval(text: string): Interval {
  const units = Object.keys(SHORT_NAMES) as CalendarUnit[];
  const calendar = units.find((unit) => text === unit || text === SHORT_NAMES[unit]);
  if (calendar) return { calendar };
  const choices = units.map((unit) => `${unit} (${SHORT_NAMES[unit]})`).join(", ");
  throw illegalArgument(`${quote(text)} is not a calendar interval; use ${choices}, or fixed_interval for multiples`);
}

export function fixedInterval(text: string): Interval {
  if (Object.hasOwn(SHORT_NAMES, text) || /^\d+[wMqy]$/.test(text)) {
    throw illegalArgument(
      `${quote(text)} is not a fixed interval; count in d, h, m, s or ms, or use calendar_interval`,
    );
  }
  const fixed = Math.trunc(parseDuration(text));
  if (fixed < 1) throw illegalArgument(`the fixed interval ${quote(text)} must be at least 1ms`);
  return { fixed };
}

/** `offset` moves every boundary by that many milliseconds. */
export function rounding(options: { interval: Interval; zone: TimeZone; offset?: number }): Rounding {
  const { interval, zone, offset = 0 } = options;
  const grid = "fixed" in interval ? evenGrid(interval.fixed) : calendarGrid(interval.calendar);
  const keys =
    "calendar" in interval && grid.length >= DAY
      ? midnightKeys(grid, zone)
      : clockKeys(grid, zone, "fixed" in interval);
  return {
    round: (millis: number): number => keys.round(millis - offset) + offset,
    next: (key: number): number => keys.next(key - offset) + offset,
    pieces: (min: number, max: number): Pieces => cutPieces({ grid, zone, round: keys.round, offset }, min, max),
  };
}

type Keys = Pick<Rounding, "round" | "next">;

/** Days and longer units go by the local date, and start at its first instant. */
function midnightKeys(grid: LocalGrid, zone: TimeZone): Keys {
  const midnightOf = (millis: number): number => grid.floor(millis + zone.offsetAt(millis));
  const firstInstant = (midnight: number): number => {
    const millis = localToUtc(zone, midnight);
    if (millis + zone.offsetAt(millis) === midnight) return millis;
    return zone.lastTransition(millis - 2 * DAY, millis)?.at ?? millis;
  };
  return {
    round: (millis: number): number => firstInstant(midnightOf(millis)),
    next: (key: number): number => firstInstant(grid.next(midnightOf(key))),
  };
}

/**
 * Other intervals start a bucket whenever the clock shows a boundary, so a repeated hour is two buckets. When the clock
 * jumps over a boundary, a fixed interval starts a bucket at the jump, and a calendar unit carries on with the last one.
 */
function clockKeys(grid: LocalGrid, zone: TimeZone, startsAtJumps: boolean): Keys {
  const round = (millis: number): number => {
    for (let time = millis; ; ) {
      const offset = zone.offsetAt(time);
      const boundary = grid.floor(time + offset);
      const key = boundary - offset;
      if (time > key + 4 * DAY && time < key + grid.length - 2 * DAY) {
        // No transition in the middle of a long bucket can reach a boundary.
        time = key + 2 * DAY;
        continue;
      }
      const transition = zone.lastTransition(key, time);
      if (!transition) return key;
      if (startsAtJumps && boundary >= transition.at + transition.before) return transition.at;
      time = transition.at - 1;
    }
  };
  const next = (key: number): number => {
    for (let time = key; ; ) {
      const offset = zone.offsetAt(time);
      const boundary = grid.next(grid.floor(time + offset)) - offset;
      const transition = zone.firstTransition(time, boundary);
      if (!transition) return boundary;
      time = transition.at;
      if (round(time) === time) return time;
    }
  };
  return { round, next };
}
