import { illegalArgument, quote } from "../errors.js";
import { boundedCache } from "./bounded-cache.js";
import { DAY, HOUR, MINUTE, SECOND } from "./calendar.js";
import { luxon } from "./libraries.js";
import { type Transition, ZoneRules } from "./zone-rules.js";

export interface TimeZone {
  /** `timeZone(id)` gives the same zone again. */
  readonly id: string;
  /** Whether the offset never changes. */
  readonly fixed: boolean;
  /** Milliseconds to add to an instant to get the local time. */
  offsetAt(millis: number): number;
  /** The earliest transition with `after < at <= until`. */
  firstTransition(after: number, until: number): Transition | undefined;
  /** The latest transition with `after < at <= until`. */
  lastTransition(after: number, until: number): Transition | undefined;
}

export const MAX_OFFSET = 18 * HOUR;

function fixedZone(id: string, offset: number): TimeZone {
  const none = (): undefined => undefined;
  return { id, fixed: true, offsetAt: (): number => offset, firstTransition: none, lastTransition: none };
}

export const UTC: TimeZone = fixedZone("UTC", 0);

const UTC_NAMES = /^(?:Z|UT|(?:Etc\/)?(?:UTC|GMT))$/i;
const OFFSET = /^(UTC|GMT|UT|)([+-])(?:(\d)(?::([0-5]\d))?|(\d\d)(?:(:?)([0-5]\d)(?:\6([0-5]\d))?)?)$/;
const REGION = /^[A-Za-z][\w+\-/]{1,63}$/;

/** Larger than the number of zones that exist. */
const zones = boundedCache<TimeZone | undefined>(1024);

/** An IANA name such as `Europe/Berlin`, or an offset such as `Z`, `+01:00`, `-0800` or `GMT+2`. */
export function timeZone(id: string): TimeZone {
  const zone = findTimeZone(id);
  if (zone) return zone;
  throw illegalArgument(`unknown time zone ${quote(id)}; use a name like "Europe/Berlin" or an offset like "+01:00"`);
}

export function findTimeZone(id: string): TimeZone | undefined {
  if (UTC_NAMES.test(id)) return UTC;
  // From Node 22 on, Intl takes an offset for a zone, and one of up to 24 hours.
  if (OFFSET.test(id)) return zones(id, () => offsetZone(id));
  return REGION.test(id) ? zones(id, () => regionZone(id)) : undefined;
}

function offsetZone(id: string): TimeZone | undefined {
  const match = OFFSET.exec(id);
  if (!match) return undefined;
  const [, prefix, sign, shortHours, shortMinutes, hours = shortHours, , minutes = shortMinutes, seconds] = match;
  const size = Number(hours) * HOUR + Number(minutes ?? 0) * MINUTE + Number(seconds ?? 0) * SECOND;
  if (size === 0) return UTC;
  if (size > MAX_OFFSET) return undefined;
  const offset = sign === "-" ? -size : size;
  return fixedZone(
    prefix +
      offsetParts(offset)
        .join(":")
        .replace(/(?<=:\d\d):00$/, ""),
    offset,
  );
}

function regionZone(id: string): TimeZone | undefined {
  // Luxon keeps a formatter for each spelling forever, so it sees one spelling only.
  const region = new (luxon().IANAZone)(id.toLowerCase());
  if (!region.isValid) return undefined;
  const probe = (millis: number): number => Math.round(region.offset(millis) * MINUTE);
  if (/^Etc\//i.test(id)) return fixedZone(id, probe(0));
  const rules = new ZoneRules(probe);
  return {
    id,
    fixed: false,
    offsetAt: rules.offsetAt.bind(rules),
    firstTransition: rules.firstTransition.bind(rules),
    lastTransition: rules.lastTransition.bind(rules),
  };
}

/** An offset's signed hours, minutes and seconds, as in `["+05", "30", "00"]`. */
export function offsetParts(offset: number): [string, string, string] {
  const size = Math.abs(offset);
  const part = (unit: number): string => String(Math.floor(size / unit) % 60).padStart(2, "0");
  return [(offset < 0 ? "-" : "+") + part(HOUR), part(MINUTE), part(SECOND)];
}

/** The instant of a local time. A repeated time is its first occurrence; a skipped one moves on by the gap's length. */
export function localToUtc(zone: TimeZone, local: number): number {
  const before = zone.offsetAt(local - DAY);
  if (zone.fixed || zone.offsetAt(local - before) === before) return local - before;
  const after = zone.offsetAt(local + DAY);
  return zone.offsetAt(local - after) === after ? local - after : local - before;
}
