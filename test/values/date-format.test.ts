import fc from "fast-check";
import { DateTime } from "luxon";
import { describe, expect, test } from "vitest";
import { MAX_MILLIS } from "../../src/values/calendar.js";
import { DEFAULT_DATE_FORMAT, DEFAULT_NANOS_FORMAT, dateFormat, isIsoDate } from "../../src/values/date-format.js";
import { parseCommonIso } from "../../src/values/iso-date.js";
import { timeZone, UTC } from "../../src/values/time-zone.js";

const at = Date.parse;
const iso = dateFormat(DEFAULT_DATE_FORMAT);
const berlin = timeZone("Europe/Berlin");
const pad = (value, width = 2) => String(value).padStart(width, "0");

describe("the default format", () => {
  test.each([
    ["2020", "2020-01-01T00:00Z", "2020-01-01T23:59:59.999Z"],
    ["2099-12", "2099-12-01T00:00Z", "2099-12-01T23:59:59.999Z"],
    ["2020-02-29T10", "2020-02-29T10:00Z", "2020-02-29T10:59:59.999Z"],
    ["2020-02-29T10:15+0530", "2020-02-29T04:45Z", "2020-02-29T04:45:59.999Z"],
    ["2020-02-29T10:15:30-08", "2020-02-29T18:15:30Z", "2020-02-29T18:15:30.999Z"],
    ["2020-02-29T10:15:30,5Europe/Berlin", "2020-02-29T09:15:30.5Z", "2020-02-29T09:15:30.5Z"],
    ["86400", "1970-01-01T00:01:26.4Z", "1970-01-01T00:01:26.4Z"],
    ["-86400", "1969-12-31T23:58:33.6Z", "1969-12-31T23:58:33.6Z"],
    ["-1.5", "1969-12-31T23:59:59.998Z", "1969-12-31T23:59:59.998Z"],
  ])("reads %s, down and up", (text, down, up) => {
    expect([iso.parseMillis(text), iso.parseMillis(text, true)]).toEqual([at(down), at(up)]);
  });

  test.each([
    ...["", " 2020-01-01", "2020-1-1", "2021-02-29", "1900-02-29", "2020-04-31", "2020-13-01", "2020-00-10", "1e3"],
    ...["2020-01-01 10:00", "2020-01-01T24:00:00", "2020-01-01T10:60:00", "2020-01-01T10:00:60Z", "2020-01-01Z"],
    ...["2020-01-01T10:00:00.", "2020-01-01T10:00:00.1234567890Z", "2020-01-01T10:00:00+19:00", "2020-01-01T10Zx"],
  ])("refuses %j", (text) => {
    expect(() => iso.parseMillis(text)).toThrow(`"${text}" is not a date in the format "${DEFAULT_DATE_FORMAT}"`);
    expect(isIsoDate(text)).toBe(false);
  });

  test("prints and reads back every date that JavaScript has", () => {
    fc.assert(
      fc.property(fc.integer({ min: -MAX_MILLIS, max: MAX_MILLIS }), fc.constantFrom(1, 1e2, 1e4), (wide, divisor) => {
        const millis = Math.trunc(wide / divisor) + 0;
        const text = iso.formatMillis(millis);
        expect(text).toBe(new Date(millis).toISOString().replace(/^([+-])0{0,2}/, "$1"));
        expect(iso.parseMillis(text)).toBe(millis);
      }),
      { numRuns: 2000 },
    );
    expect(() => iso.parseMillis("1577836800000000000")).toThrow("out of range");
    expect(() => iso.formatMillis(Number.NaN)).toThrow("out of range");
  });

  test("prints in a zone what the general printer does", () => {
    const zones = ["UTC", "Europe/Berlin", "America/St_Johns", "Asia/Kathmandu", "Africa/Monrovia", "-00:30"];
    fc.assert(
      fc.property(
        fc.integer({ min: -7e13, max: 3e14 }),
        fc.constantFrom(1, 100),
        fc.constantFrom(...zones),
        (wide, divisor, zone) => {
          const [fast, general] = ["strict_date_optional_time", "strict_date_time"].map((name) =>
            dateFormat(name, timeZone(zone)).formatMillis(Math.trunc(wide / divisor)),
          );
          expect(fast).toBe(general);
        },
      ),
      { numRuns: 1000 },
    );
  });

  const upTo = (max) => fc.integer({ min: 0, max });
  const texts = fc
    .tuple(upTo(9999), upTo(13), upTo(32), upTo(23), upTo(60), upTo(60), fc.stringMatching(/^(\.\d{1,9})?$/))
    .chain(([y, m, d, h, min, s, fraction]) =>
      fc
        .constantFrom("", "Z", "+05:45", "-00:30", "+18:00")
        .map((zone) => `${pad(y, 4)}-${pad(m)}-${pad(d)}T${pad(h)}:${pad(min)}:${pad(s)}${fraction}${zone}`),
    );

  test("has a fast path that agrees with Luxon", () => {
    fc.assert(
      fc.property(texts, fc.boolean(), (full, dateOnly) => {
        const text = dateOnly ? full.slice(0, 10) : full;
        const expected = DateTime.fromISO(text, { zone: "utc" });
        expect(parseCommonIso(text, UTC)?.millis).toBe(expected.isValid ? expected.toMillis() : undefined);
        expect(isIsoDate(text)).toBe(expected.isValid);
      }),
      { numRuns: 2000 },
    );
  });

  test("has a fast path that accepts nothing the general parser would read otherwise", () => {
    const general = dateFormat(
      "strict_date_time||strict_date_hour_minute_second_fraction||strict_date_hour_minute_second",
    );
    fc.assert(
      fc.property(texts, upTo(36), fc.constantFrom("", ..."09:/-+TZ. é"), (valid, position, character) => {
        const text = valid.slice(0, position) + character + valid.slice(position + 1);
        if (parseCommonIso(text, UTC)) expect(iso.parseNanos(text)).toBe(general.parseNanos(text));
      }),
      { numRuns: 5000 },
    );
  });

  test("uses the format's zone only when the text names none", () => {
    const format = dateFormat(DEFAULT_DATE_FORMAT, berlin);
    expect(format.parseMillis("2020-07-01")).toBe(at("2020-07-01T00:00+02:00"));
    expect(format.parseMillis("2020-07-01T00:00:00Z")).toBe(at("2020-07-01T00:00Z"));
    expect(format.parseMillis("0")).toBe(0);
    expect(format.formatMillis(at("2020-07-01T00:00Z"))).toBe("2020-07-01T02:00:00.000+02:00");
  });

  test("infers only whole dates", () => {
    const texts = ["2020-01-01T10:00Z", "2020", "2020-01", "1577836800000", "2020-01-01T", "2020-01-01-release"];
    expect(texts.map(isIsoDate)).toEqual([true, false, false, false, false, false]);
  });
});

test("nanoseconds are exact", () => {
  const format = dateFormat(DEFAULT_NANOS_FORMAT);
  expect(format.parseNanos("2020-01-01T00:00:00.123456789Z")).toBe(1577836800123456789n);
  expect(format.parseNanos("1577836800123.456789")).toBe(1577836800123456789n);
  expect(format.parseNanos("2020-01-01", true)).toBe(1577923199999999999n);
  expect(format.formatNanos(1577836800123450000n)).toBe("2020-01-01T00:00:00.12345Z");
  expect(format.formatNanos(0n)).toBe("1970-01-01T00:00:00.000Z");
  expect(format.formatNanos(-1n)).toBe("1969-12-31T23:59:59.999999999Z");
  expect(dateFormat("epoch_second").formatNanos(-1n)).toBe("-0.000000001");
  expect(dateFormat("epoch_second").parseNanos("1", true)).toBe(1999999999n);
});

test.each([
  ["epoch_millis", "1609646706789", "2021-01-03T04:05:06.789Z"],
  ["epoch_second", "1609646706.789", "2021-01-03T04:05:06.789Z"],
  ["iso8601", "2021-01-03T04:05:06.789Z", "2021-01-03T04:05:06.789Z"],
  ["basic_date", "20210103", "2021-01-03"],
  ["basic_date_time", "20210103T040506.789Z", "2021-01-03T04:05:06.789Z"],
  ["basic_ordinal_date_time_no_millis", "2021003T040506Z", "2021-01-03T04:05:06Z"],
  ["basic_t_time", "T040506.789Z", "1970-01-01T04:05:06.789Z"],
  ["strict_basic_week_date", "2020W537", "2021-01-03"],
  ["date", "2021-01-03", "2021-01-03"],
  ["date_hour_minute", "2021-01-03T04:05", "2021-01-03T04:05Z"],
  ["strict_date_time_no_millis", "2021-01-03T04:05:06Z", "2021-01-03T04:05:06Z"],
  ["hour_minute_second_millis", "04:05:06.789", "1970-01-01T04:05:06.789Z"],
  ["ordinal_date", "2021-003", "2021-01-03"],
  ["week_date_time", "2020-W53-7T04:05:06.789Z", "2021-01-03T04:05:06.789Z"],
  ["weekyear", "2020", "2019-12-30"],
  ["weekyear_week", "2020-W53", "2020-12-28"],
  ["year_month", "2021-01", "2021-01-01"],
  ["8yyyy/MM/dd||epoch_millis", "2021/01/03", "2021-01-03"],
  ["yyyyMMddHHmmssSSS", "20210103040506789", "2021-01-03T04:05:06.789Z"],
  ["yyMMddHmm", "210103405", "2021-01-03T04:05Z"],
  ["dd/MMM/yyyy:HH:mm:ss Z", "03/Jan/2021:04:05:06 +0000", "2021-01-03T04:05:06Z"],
  ["EEEE, MMMM d, uuuu h:mm a", "Sunday, January 3, 2021 4:05 AM", "2021-01-03T04:05Z"],
  ["MMM ppd HH:mm", "Jan  3 04:05", "1970-01-03T04:05Z"],
  ["yyyy-QQQ", "2021-Q1", "2021-01-01"],
  ["YYYY-ww-e", "2020-53-7", "2021-01-03"],
  ["yyyy D G", "2021 3 AD", "2021-01-03"],
  ["h 'o''clock' VV", "4 o'clock UTC", "1970-01-01T04:00Z"],
  ["yyyy-MM-dd[ HH[:mm]]", "2021-01-03 04:05", "2021-01-03T04:05Z"],
])("%s prints and reads %s", (pattern, text, read) => {
  expect(dateFormat(pattern).formatMillis(at("2021-01-03T04:05:06.789Z"))).toBe(text);
  expect(dateFormat(pattern).parseMillis(text)).toBe(at(read));
});

test.each([
  ["date_optional_time", "2020-1-2T3:4:5", "2020-01-02T03:04:05Z"],
  ["date_optional_time||epoch_millis", "1577836800000", "2020-01-01"],
  ["date_time", "2020-01-02T03:04:05+0100", "2020-01-02T02:04:05Z"],
  ["yyyy-MM-dd[ HH:mm]", "2020-01-02", "2020-01-02"],
  ["[dd.MM.yyyy][MM/dd/yyyy]", "01/02/2020", "2020-01-02"],
  ["YYYY-MM-dd", "2021-01-03", "2021-01-03"],
  ["yyyy-ww", "2020-01", "2019-12-30"],
  ["EEE MMM dd", "Wed Jan 05", "1970-01-05"],
  ["hh:mm a", "12:30 AM", "1970-01-01T00:30Z"],
  ["hh:mm a", "12:30 PM", "1970-01-01T12:30Z"],
  ["EEE MMM dd HH:mm:ss zzz yyyy", "Wed Jul 01 10:00:00 PDT 2020", "2020-07-01T17:00Z"],
  ["EEE, d MMM yyyy HH:mm:ss z", "Wed, 1 Jul 2020 10:00:00 GMT", "2020-07-01T10:00Z"],
  ["yyyy-MM-dd HH:mm z", "2020-07-01 10:00 CET", "2020-07-01T09:00Z"],
  ["yyyy-MM-dd'T'HH:mmXXX'['VV']'", "2020-10-25T02:30+01:00[Europe/Berlin]", "2020-10-25T01:30Z"],
])("%s reads %s", (pattern, text, expected) => {
  expect(dateFormat(pattern).parseMillis(text)).toBe(at(expected));
});

test.each([
  ["strict_date", "2020-1-2"],
  ["dd/MM/yyyy", "30/02/2020"],
  ["EEE yyyy-MM-dd", "Mon 2020-07-01"],
  ["ordinal_date", "2021-366"],
  ["week_date", "2021-W53-1"],
  ["hh a", "13 PM"],
  ["HH:mm:ss.SSS", "10:00:00.1"],
  ["[yyyy]", ""],
])("%s refuses %j", (pattern, text) => {
  expect(() => dateFormat(pattern).parseMillis(text)).toThrow(expect.objectContaining({ type: "parse_exception" }));
});

test("patterns print what Luxon prints", () => {
  const format = dateFormat("uuuu MMM MMMM dd DDD EEE e YYYY ww Q hh a mm ss SSS xxx", berlin);
  fc.assert(
    fc.property(fc.integer({ min: -2e12, max: 4e12 }), (millis) => {
      const time = DateTime.fromMillis(millis, { zone: berlin.id, locale: "en-US" });
      expect(format.formatMillis(millis)).toBe(time.toFormat("yyyy MMM MMMM dd ooo EEE E kkkk WW q hh a mm ss SSS ZZ"));
      expect(format.parseMillis(format.formatMillis(millis))).toBe(millis);
    }),
  );
});

test("zones print in each of Java's forms", () => {
  expect(dateFormat("X XX XXX Z ZZZZ O VV z zzzz", berlin).formatMillis(at("2020-07-01"))).toBe(
    "+02 +0200 +02:00 +0200 GMT+02:00 GMT+2 Europe/Berlin CEST Central European Summer Time",
  );
});

test.each(["", "yyyy||", "yyyy-MM-ddTHH", "strict_dat", "yyyy'", "yyyy]", "ddd", "{yyyy}", "[".repeat(3000)])(
  "invalid pattern %# is refused",
  (pattern) => {
    expect(() => dateFormat(pattern)).toThrow(expect.objectContaining({ type: "illegal_argument_exception" }));
  },
);
