import { unsupported } from "./values.js";

export const UNIT_MILLIS: Record<string, number> = {
  ms: 1,
  s: 1000,
  m: 60_000,
  h: 3_600_000,
  d: 86_400_000,
  w: 7 * 86_400_000,
};
const UNIT_MONTHS: Record<string, number> = { M: 1, q: 3, y: 12 };
const UNIT_NAMES: Record<string, string> = {
  second: "s",
  minute: "m",
  hour: "h",
  day: "d",
  week: "w",
  month: "M",
  quarter: "q",
  year: "y",
};

/** Modern zones change their offset only at whole quarters of an hour. */
const QUARTER_HOUR = 900_000;
const FIRST_MONDAY = 4 * UNIT_MILLIS.d;

export const floorTo = (value: number, step: number): number => Math.floor(value / step) * step;

export function unitOf(interval: string): string {
  return UNIT_NAMES[interval] ?? /^1([smhdwMqy])$/.exec(interval)?.[1] ?? unsupported(`the interval ${interval}`);
}

export function durationMillis(duration: string | number): number {
  if (typeof duration === "number") return duration;
  const [, amount, unit] = /^([+-]?\d+)(ms|[smhd])$/.exec(duration) ?? unsupported(`the duration ${duration}`);
  return Number(amount) * UNIT_MILLIS[unit];
}

const zones = new Map<string, { format: Intl.DateTimeFormat; offsets: Map<number, number> }>();

/** Milliseconds that a zone's clocks are ahead of UTC at an instant. */
export function offsetAt(zone: string, instant: number): number {
  if (zone === "UTC" || zone === "Z" || zone === "") return 0;
  const fixed = /^([+-])(\d\d):(\d\d)$/.exec(zone);
  if (fixed) return Number(`${fixed[1]}1`) * (Number(fixed[2]) * 60 + Number(fixed[3])) * 60_000;
  const known = zones.get(zone) ?? {
    format: new Intl.DateTimeFormat("en-US", { timeZone: zone, timeZoneName: "longOffset" }),
    offsets: new Map<number, number>(),
  };
  zones.set(zone, known);
  const slot = floorTo(instant, QUARTER_HOUR);
  if (!known.offsets.has(slot)) known.offsets.set(slot, offsetAt(known.format.format(slot).split("GMT")[1], 0));
  return known.offsets.get(slot) as number;
}

/** The instant of a clock reading: the earlier of two, and past the gap for one that is skipped. */
export function instantOf(local: number, zone: string): number {
  const candidates = [-UNIT_MILLIS.d, UNIT_MILLIS.d].map((away) => local - offsetAt(zone, local + away));
  return candidates.find((instant) => instant + offsetAt(zone, instant) === local) ?? candidates[0];
}

export function addUnits(instant: number, step: { amount: number; unit: string }, zone: string): number {
  const { amount, unit } = step;
  if (UNIT_MILLIS[unit] < UNIT_MILLIS.d) return instant + amount * UNIT_MILLIS[unit];
  const local = new Date(instant + offsetAt(zone, instant));
  if (unit in UNIT_MILLIS) return instantOf(local.getTime() + amount * UNIT_MILLIS[unit], zone);
  const [year, month] = [local.getUTCFullYear(), local.getUTCMonth() + amount * UNIT_MONTHS[unit]];
  const lastDay = new Date(Date.UTC(year, month + 1, 0)).getUTCDate();
  return instantOf(local.setUTCFullYear(year, month, Math.min(local.getUTCDate(), lastDay)), zone);
}

function truncate(local: number, interval: string | number): number {
  if (typeof interval === "number") return floorTo(local, interval);
  if (interval === "w") return floorTo(local - FIRST_MONDAY, UNIT_MILLIS.w) + FIRST_MONDAY;
  if (interval in UNIT_MILLIS) return floorTo(local, UNIT_MILLIS[interval]);
  const date = new Date(local);
  return Date.UTC(date.getUTCFullYear(), floorTo(date.getUTCMonth(), UNIT_MONTHS[interval]));
}

/** The instant in (from, to] at which the zone takes the offset that it has at `to`. */
function transitionBetween(from: number, to: number, zone: string): number {
  if (to - from <= 1) return to;
  const middle = Math.floor((from + to) / 2);
  const changed = offsetAt(zone, middle) === offsetAt(zone, to);
  return changed ? transitionBetween(from, middle, zone) : transitionBetween(middle, to, zone);
}

/**
 * The start of the interval (a calendar unit, or milliseconds) that holds an instant. Intervals start whenever the
 * local clock shows a boundary or jumps over one, except that a repeated midnight starts no second day.
 */
export function startOf(instant: number, interval: string | number, zone: string): number {
  const offset = offsetAt(zone, instant);
  const boundary = truncate(instant + offset, interval);
  const start = boundary - offset;
  if (typeof interval === "string" && !"smh".includes(interval)) return instantOf(boundary, zone);
  if (offsetAt(zone, start) === offset) return start;
  const transition = transitionBetween(start, instant, zone);
  const jumpedOver = boundary >= transition + offsetAt(zone, transition - 1);
  return jumpedOver ? transition : startOf(transition - 1, interval, zone);
}

export function nextStart(start: number, interval: string | number, zone: string): number {
  const stride = typeof interval === "number" ? interval : (UNIT_MILLIS[interval] ?? 31 * UNIT_MILLIS.d);
  let probe = start + stride;
  while (startOf(probe, interval, zone) <= start) probe += stride;
  let next = startOf(probe, interval, zone);
  while (startOf(next - 1, interval, zone) > start) next = startOf(next - 1, interval, zone);
  return next;
}
