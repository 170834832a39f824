import { execFileSync } from "node:child_process";
import fc from "fast-check";
import { IANAZone } from "luxon";
import { expect, test } from "vitest";
import { DAY, HOUR, MAX_MILLIS, MINUTE } from "../../src/values/calendar.js";
import { localToUtc, timeZone, UTC } from "../../src/values/time-zone.js";

test.each([
  ["+01:00", "+01:00", 60],
  ["-0800", "-08:00", -480],
  ["+1", "+01:00", 60],
  ["+5:30", "+05:30", 330],
  ["GMT+2", "GMT+02:00", 120],
  ["UTC-03:30", "UTC-03:30", -210],
  ["+00:00:30", "+00:00:30", 0.5],
  ["Etc/GMT+5", "Etc/GMT+5", -300],
])("%s is a fixed offset", (text, id, minutes) => {
  expect(timeZone(text)).toMatchObject({ id, fixed: true });
  expect(timeZone(id).offsetAt(0)).toBe(minutes * MINUTE);
});

test("every spelling of UTC is one zone", () => {
  for (const id of ["Z", "UTC", "utc", "GMT", "Etc/UTC", "+00:00", "-0000"]) expect(timeZone(id)).toBe(UTC);
});

test.each(["", "Mars/Olympus", "+19:00", "+01:60", "0100", "local", "__proto__"])("%j is refused", (id) => {
  expect(() => timeZone(id)).toThrow(`unknown time zone "${id}"`);
});

test("cached offsets equal the runtime's in any year, on both sides of each transition", () => {
  const ids = fc.constantFrom("Europe/Berlin", "Africa/Casablanca", "Australia/Lord_Howe", "Asia/Gaza", "Asia/Manila");
  const times = fc.oneof(fc.integer({ min: -4.5e12, max: 4.5e12 }), fc.integer({ min: -6e13, max: 2.5e14 }));
  fc.assert(
    fc.property(ids, times, (id, time) => {
      const zone = timeZone(id);
      const expected = (millis) => Math.round(IANAZone.create(id).offset(millis) * MINUTE);
      expect(zone.offsetAt(time)).toBe(expected(time));
      const transition = zone.firstTransition(time, time + 400 * DAY);
      if (!transition) return;
      const { at, before, after } = transition;
      expect([before, after]).toEqual([expected(at - 1), expected(at)]);
      expect([zone.offsetAt(at - 1), zone.offsetAt(at)]).toEqual([before, after]);
      expect(zone.lastTransition(time, at)).toEqual(transition);
    }),
    { numRuns: 300 },
  );
});

test("a week of summer time is found, and the ends of time have offsets", () => {
  expect(timeZone("America/Boa_Vista").offsetAt(Date.parse("2000-10-10"))).toBe(-3 * HOUR);
  expect(timeZone("Europe/Berlin").offsetAt(MAX_MILLIS)).toBe(2 * HOUR);
  expect(timeZone("Europe/Berlin").offsetAt(-MAX_MILLIS)).toBe(3_208_000);
});

test("a skipped local time moves on, and a repeated one is the first", () => {
  const berlin = timeZone("Europe/Berlin");
  expect(localToUtc(berlin, Date.parse("2020-03-29T02:30Z"))).toBe(Date.parse("2020-03-29T03:30+02:00"));
  expect(localToUtc(berlin, Date.parse("2020-10-25T02:30Z"))).toBe(Date.parse("2020-10-25T02:30+02:00"));
});

test("ISO dates at fixed offsets and IPv4 addresses load no library", () => {
  const library = JSON.stringify(new URL("../../dist/src/index.js", import.meta.url).href);
  const script = `
    import { createRequire } from "node:module";
    import { Engine } from ${library};
    const { cache } = createRequire(${library});
    const atImport = new Set(Object.keys(cache).filter((file) => !/luxon|ipaddr/.test(file)));
    const properties = { at: { type: "date" }, from: { type: "ip" } };
    const index = await new Engine({ threads: 0 }).createIndex("a", { mappings: { properties } });
    await index.add([{ at: "2020-01-01T10Z", from: "10.0.0.1" }]);
    const days = { date_histogram: { field: "at", calendar_interval: "day", time_zone: "+01:00" } };
    await index.search({ aggs: { days, from: { terms: { field: "from" } } } });
    console.log(JSON.stringify(Object.keys(cache).filter((file) => !atImport.has(file))));`;
  expect(JSON.parse(execFileSync(process.execPath, ["--input-type=module", "-e", script]).toString())).toEqual([]);
});
