import { expect, test } from "vitest";
import { DEFAULT_NANOS_FORMAT, dateFormat } from "../../src/values/date-format.js";
import { parseDateMath } from "../../src/values/date-math.js";
import { parseDuration } from "../../src/values/duration.js";
import { timeZone } from "../../src/values/time-zone.js";

const format = dateFormat(DEFAULT_NANOS_FORMAT);
const now = Date.parse("2020-03-29T12:34:56.789Z");
const parse = (text, zone = "UTC", roundUp = false) =>
  parseDateMath(text, { format, zone: timeZone(zone), now, roundUp });
const nanos = (text) => BigInt(Date.parse(text)) * 1_000_000n;

test.each([
  ["now", "UTC", "2020-03-29T12:34:56.789Z", "2020-03-29T12:34:56.789Z"],
  ["now-1d/d", "UTC", "2020-03-28", "2020-03-28T23:59:59.999Z"],
  ["now/w", "UTC", "2020-03-23", "2020-03-29T23:59:59.999Z"],
  ["now/y-y", "UTC", "2019-01-01", "2019-12-31T23:59:59.999Z"],
  ["now+1H-30m+4s/m", "UTC", "2020-03-29T13:05Z", "2020-03-29T13:05:59.999Z"],
  ["2020-01-31||+1M", "UTC", "2020-02-29", "2020-02-29"],
  ["2020-01-31||-14M", "UTC", "2018-11-30", "2018-11-30"],
  ["2020-01-01||+1M/M", "+01:00", "2020-02-01T00:00+01:00", "2020-02-29T23:59:59.999+01:00"],
  ["now/d", "Europe/Berlin", "2020-03-29T00:00+01:00", "2020-03-29T23:59:59.999+02:00"],
  ["now-1d", "Europe/Berlin", "2020-03-28T13:34:56.789Z", "2020-03-28T13:34:56.789Z"],
  ["now-24h", "Europe/Berlin", "2020-03-28T12:34:56.789Z", "2020-03-28T12:34:56.789Z"],
  ["2020-10-25T02:30+01:00||/h", "Europe/Berlin", "2020-10-25T02:00+01:00", "2020-10-25T02:59:59.999+01:00"],
  ["2017-10-15T12||/d", "America/Sao_Paulo", "2017-10-15T01:00-02:00", "2017-10-15T23:59:59.999-02:00"],
])("%s in %s", (text, zone, down, up) => {
  expect([parse(text, zone), parse(text, zone, true)]).toEqual([nanos(down), nanos(up)]);
});

test("nanoseconds survive addition, and a plain date rounds up to its last one", () => {
  expect(parse("1970-01-01T00:00:00.000000001Z||+1s")).toBe(1_000_000_001n);
  expect(parse("1970-01-01", "UTC", true)).toBe(86_399_999_999_999n);
});

test.each([
  "now+",
  "now+1",
  "now+1x",
  "now/2d",
  "now 1d",
  "nowish",
  "2020||1d",
  "now+999999y",
  `now+${"9".repeat(30)}M`,
])("%s is refused", (text) => {
  expect(() => parse(text, "Europe/Berlin")).toThrow(`"${text}"`);
});

test("durations", () => {
  const texts = ["1s", "500ms", "90m", "2d", "+6h", "-1H", "1500micros", "1nanos", "0", "-0s", "-1"];
  expect(texts.map(parseDuration)).toEqual([1000, 500, 5.4e6, 1.728e8, 2.16e7, -3.6e6, 1.5, 1e-6, 0, 0, -1]);
  for (const text of ["", "5", "1.5h", "1M", "1w", "s", "999999999999d"]) {
    expect(() => parseDuration(text)).toThrow(`"${text}"`);
  }
});
