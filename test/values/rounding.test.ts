import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { DAY, HOUR, MINUTE } from "../../src/values/calendar.js";
import { type Pieces, pieceKey } from "../../src/values/pieces.js";
import { calendarInterval, fixedInterval, rounding } from "../../src/values/rounding.js";
import { timeZone, UTC } from "../../src/values/time-zone.js";

const at = Date.parse;

function indexOf(pieces: Pieces, value: number) {
  const p = pieces.starts.findLastIndex((start) => start <= value);
  return pieces.firsts[p] + Math.floor((value - pieces.origins[p]) / pieces.steps[p]);
}

const DATE_LABELS = {
  day: (local) => Math.floor(local / DAY),
  week: (local) => Math.floor(local / DAY) - ((new Date(local).getUTCDay() + 6) % 7),
  month: (local) => new Date(local).getUTCFullYear() * 12 + new Date(local).getUTCMonth(),
};

/** The key of each minute from `start`, found by watching the clock. The first bucket's is not to be trusted. */
function watchClock(zone, interval, start, minutes) {
  const label = DATE_LABELS[interval.calendar];
  const length = interval.fixed ?? { minute: MINUTE, hour: HOUR }[interval.calendar];
  const firstSeen = new Map();
  const keys = [];
  for (let time = start, key = start; keys.length < minutes; time += MINUTE) {
    const local = time + zone.offsetAt(time);
    const earlier = time - MINUTE + zone.offsetAt(time - MINUTE);
    if (label) {
      if (!firstSeen.has(label(local))) firstSeen.set(label(local), time);
      key = firstSeen.get(label(local));
    } else if (local % length === 0 || (interval.fixed && Math.floor(local / length) > Math.floor(earlier / length))) {
      key = time;
    }
    keys.push(key);
  }
  return keys;
}

const AWKWARD = [
  ["Europe/Berlin", "2020"],
  ["Australia/Lord_Howe", "2015"],
  ["America/Sao_Paulo", "2017"],
  ["Pacific/Apia", "2011"],
  ["Asia/Kathmandu", "1985"],
  ["America/St_Johns", "2009"],
  ["America/St_Johns", "1988"],
  ["America/Havana", "2015"],
  ["Antarctica/Troll", "2020"],
];
const INTERVALS = [
  ...["minute", "hour", "day", "week", "month"].map(calendarInterval),
  ...["7m", "20m", "30m", "45m", "1h", "90m", "2h", "12h", "1d", "25h", "9d"].map(fixedInterval),
];

describe.each(AWKWARD)("around the transitions of %s in %s", (id, year) => {
  const zone = timeZone(id);
  const end = at(year) + 365 * DAY;
  const transitions = [];
  for (let t = zone.firstTransition(at(year), end); t; t = zone.firstTransition(t.at, end)) transitions.push(t.at);

  test.each(INTERVALS)("%o agrees with watching the clock", (interval) => {
    expect(transitions.length).toBeGreaterThan(0);
    const margin = ({ week: 8, month: 32 }[interval.calendar] ?? (interval.fixed > 2 * DAY ? 10 : 2)) * DAY;
    for (const transition of transitions) {
      const start = transition - 2 * margin;
      const watched = watchClock(zone, interval, start, (4 * margin) / MINUTE);
      const keys = [...new Set(watched)].sort((a, b) => a - b);
      const near = fc
        .oneof(
          fc.integer({ min: -margin, max: margin }),
          fc.integer({ min: -130, max: 130 }).map((minutes) => minutes * MINUTE),
          fc.constantFrom(-MINUTE - 1, -MINUTE, -1, 0, 1, HOUR - MINUTE - 1, HOUR - MINUTE),
        )
        .map((distance) => transition + distance);
      const offsets = fc.constantFrom(0, 6 * HOUR, -1);
      fc.assert(
        fc.property(fc.array(near, { minLength: 1, maxLength: 8 }), offsets, (values, offset) => {
          const rule = rounding({ interval, zone, offset });
          const pieces = rule.pieces(Math.min(...values) + offset, Math.max(...values) + offset);
          const lowest = keys.indexOf(pieceKey(pieces, 0) - offset);
          for (const value of values) {
            const key = watched[Math.floor((value - start) / MINUTE)];
            const rank = keys.indexOf(key);
            expect(rule.round(value + offset)).toBe(key + offset);
            expect(rule.next(key + offset)).toBe(keys[rank + 1] + offset);
            expect(indexOf(pieces, value + offset)).toBe(rank - lowest);
            expect(rank - lowest).toBeLessThan(pieces.count);
          }
          const all = Array.from({ length: pieces.count }, (_, index) => pieceKey(pieces, index) - offset);
          expect(all.findIndex((key, index) => key !== keys[lowest + index])).toBe(-1);
        }),
        { numRuns: 25 },
      );
    }
  });
});

test("pieces agree with round and next in any century, offsets of odd seconds and repeated days included", () => {
  const ids = [...AWKWARD.map(([id]) => id), "America/Sitka", "Pacific/Kwajalein", "Africa/Monrovia", "-03:30"];
  const intervals = fc.oneof(
    fc.constantFrom("second", "minute", "hour", "day", "week", "month", "quarter", "year").map(calendarInterval),
    fc.oneof(fc.integer({ min: 1, max: 3 * DAY }), fc.integer({ min: 1, max: 4000 * DAY })).map((fixed) => ({ fixed })),
  );
  const times = fc.integer({ min: at("1840"), max: at("2040") });
  const distances = fc.array(fc.oneof(...[HOUR, DAY, 900 * DAY].map((max) => fc.integer({ min: -max, max }))), {
    minLength: 1,
  });
  fc.assert(
    fc.property(fc.constantFrom(...ids), intervals, times, distances, (id, interval, time, around) => {
      const zone = timeZone(id);
      const centre = zone.firstTransition(time, time + 30 * 365 * DAY)?.at ?? time;
      const values = around.map((distance) => centre + distance);
      const { round, next, pieces } = rounding({ interval, zone, offset: 0 });
      const cut = pieces(Math.min(...values), Math.max(...values));
      for (const value of values) {
        const key = round(value);
        const index = indexOf(cut, value);
        expect(key).toBeLessThanOrEqual(value);
        expect(round(key)).toBe(key);
        expect(pieceKey(cut, index)).toBe(key);
        if (index + 1 < cut.count) expect(pieceKey(cut, index + 1)).toBe(next(key));
      }
    }),
    { numRuns: 1000 },
  );
});

test.each([
  ["quarter", "UTC", "2020-06-30T23:59:59Z", "2020-04-01T00:00Z", "2020-07-01T00:00Z"],
  ["year", "Europe/Berlin", "2019-12-31T23:30Z", "2020-01-01T00:00+01:00", "2021-01-01T00:00+01:00"],
  ["week", "UTC", "1969-12-28T12:00Z", "1969-12-22T00:00Z", "1969-12-29T00:00Z"],
  ["day", "America/Sao_Paulo", "2017-10-15T12:00Z", "2017-10-15T01:00-02:00", "2017-10-16T00:00-02:00"],
  ["day", "Pacific/Apia", "2011-12-29T12:00-10:00", "2011-12-29T00:00-10:00", "2011-12-31T00:00+14:00"],
  ["day", "America/Sitka", "1867-10-19T01:00Z", "1867-10-17T09:01:13Z", "1867-10-18T09:01:13Z"],
])("the %s in %s that holds %s", (unit, id, value, key, following) => {
  const rule = rounding({ interval: calendarInterval(unit), zone: timeZone(id), offset: 0 });
  expect(rule.round(at(value))).toBe(at(key));
  expect(rule.next(at(key))).toBe(at(following));
});

test("pieces are few", () => {
  const cut = (interval, zone) => rounding({ interval, zone, offset: 0 }).pieces(at("2010"), at("2020") - 1);
  const berlin = timeZone("Europe/Berlin");
  expect(cut({ fixed: 1 }, berlin)).toMatchObject({ starts: { length: 1 }, count: at("2020") - at("2010") });
  expect(cut({ calendar: "hour" }, berlin).starts).toHaveLength(1);
  expect(cut({ calendar: "week" }, UTC).starts).toHaveLength(1);
  expect(cut({ calendar: "day" }, berlin).starts).toHaveLength(41);
  expect(cut({ calendar: "month" }, berlin)).toMatchObject({ starts: { length: 121 }, count: 121 });
  expect(rounding({ interval: { fixed: 1 }, zone: berlin, offset: 0 }).pieces(Infinity, -Infinity).count).toBe(0);
});

test("intervals are validated", () => {
  expect(calendarInterval("1M")).toEqual({ calendar: "month" });
  expect(calendarInterval("1m")).toEqual({ calendar: "minute" });
  expect(fixedInterval("90m")).toEqual({ fixed: 90 * MINUTE });
  for (const text of ["2d", "", "Day", "constructor"]) expect(() => calendarInterval(text)).toThrow(`"${text}"`);
  for (const text of ["1M", "2w", "day", "0s", "-1h", "1.5h", "10", "999micros"]) {
    expect(() => fixedInterval(text)).toThrow(`"${text}"`);
  }
});
