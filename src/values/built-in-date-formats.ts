import type { Instant } from "./calendar.js";
import type { Findings } from "./date-fields.js";
import { compilePattern, type Layout, patternLayout } from "./date-pattern.js";
import { fraction, NO_MATCH, number, type Token, year } from "./date-tokens.js";
import { epochLayout } from "./epoch-layout.js";
import { parseCommonIso, printCommonIso } from "./iso-date.js";
import type { TimeZone } from "./time-zone.js";
import { offset, parseZone } from "./zone-tokens.js";

const DATE = "uuuu-MM-dd";
const WEEK_DATE = "YYYY-'W'ww-e";
const TIME = "HH:mm:ss.SSSXXX";
const TIME_NO_MILLIS = "HH:mm:ssXXX";
const BASIC_TIME = "HHmmss.SSSXXX";
const BASIC_TIME_NO_MILLIS = "HHmmssXXX";
const OPTIONAL_TIME = "uuuu[-MM[-dd]]['T'[HH[:mm[:ss[.SSS][,SSS]]]][XXX]]";

/** A date's format, and its two companions with a time. */
function withTimes(name: string, date: string): [string, string][] {
  const basic = name.startsWith("basic_");
  return [
    [name, date],
    [`${name}_time`, `${date}'T'${basic ? BASIC_TIME : TIME}`],
    [`${name}_time_no_millis`, `${date}'T'${basic ? BASIC_TIME_NO_MILLIS : TIME_NO_MILLIS}`],
  ];
}

/** Formats that have no `strict_` companion. */
const ALWAYS_STRICT = new Map<string, string>([
  ...withTimes("basic_date", "uuuuMMdd"),
  ...withTimes("basic_ordinal_date", "uuuuDDD"),
  ["basic_time", BASIC_TIME],
  ["basic_time_no_millis", BASIC_TIME_NO_MILLIS],
  ["basic_t_time", `'T'${BASIC_TIME}`],
  ["basic_t_time_no_millis", `'T'${BASIC_TIME_NO_MILLIS}`],
]);

/** Formats that demand leading zeros only with `strict_` in front. */
const STRICT_ON_REQUEST = new Map<string, string>([
  ...withTimes("date", DATE),
  ...withTimes("ordinal_date", "uuuu-DDD"),
  ...withTimes("week_date", WEEK_DATE),
  ...withTimes("basic_week_date", "YYYY'W'wwe"),
  ...Object.entries({
    hour: "HH",
    hour_minute: "HH:mm",
    hour_minute_second: "HH:mm:ss",
    hour_minute_second_fraction: "HH:mm:ss.SSS",
    hour_minute_second_millis: "HH:mm:ss.SSS",
  }).flatMap(([name, time]): [string, string][] => [
    [name, time],
    [`date_${name}`, `${DATE}'T'${time}`],
  ]),
  ["time", TIME],
  ["time_no_millis", TIME_NO_MILLIS],
  ["t_time", `'T'${TIME}`],
  ["t_time_no_millis", `'T'${TIME_NO_MILLIS}`],
  ["weekyear", "YYYY"],
  ["weekyear_week", "YYYY-'W'ww"],
  ["weekyear_week_day", WEEK_DATE],
  ["year", "uuuu"],
  ["year_month", "uuuu-MM"],
  ["year_month_day", DATE],
]);

const isoYear = year("year", 4, [4, 4]);

/** Built-in formats read a fraction of any length and a zone in any form. */
const STRICT = new Map<string, Token>([
  ["SSS", fraction([3, 3], [1, 9])],
  ["SSSSSSSSS", fraction([3, 9], [1, 9])],
  ["XXX", { print: offset(3, true).print, parse: parseZone }],
]);

/** A bare "-86400" is left to a following `epoch_millis`, and not taken for a year. */
const STRICT_OPTIONAL_TIME = new Map<string, Token>(STRICT).set("uuuu", {
  ...isoYear,
  parse(text: string, position: number, findings: Findings, reserved: number): number {
    const end = isoYear.parse(text, position, findings, reserved);
    return end === text.length && end > 5 ? NO_MATCH : end;
  },
});

const LENIENT = new Map<string, Token>([
  ...STRICT,
  ["uuuu", year("year", 4, [1, 9])],
  ["YYYY", year("weekYear", 4, [1, 9])],
  ["MM", number("month", 2, [1, 2])],
  ["ww", number("week", 2, [1, 2])],
  ["dd", number("day", 2, [1, 2])],
  ["DDD", number("dayOfYear", 3, [1, 3])],
  ["HH", number("hour", 2, [1, 2])],
  ["mm", number("minute", 2, [1, 2])],
  ["ss", number("second", 2, [1, 2])],
]);

function optionalTimeLayout(printedFraction: string, parsing: ReadonlyMap<string, Token>): Layout {
  const printer = compilePattern(`${DATE}'T'HH:mm:ss.${printedFraction}XXX`, STRICT);
  const general = patternLayout(printer, compilePattern(OPTIONAL_TIME, parsing));
  return {
    parse: (text: string, zone: TimeZone, roundUp: boolean): Instant | undefined =>
      (roundUp ? undefined : parseCommonIso(text, zone)) ?? general.parse(text, zone, roundUp),
    print: (instant: Instant, zone: TimeZone): string =>
      (instant.nanos === 0 ? printCommonIso(instant.millis, zone) : undefined) ?? general.print(instant, zone),
  };
}

/** The layout that Elasticsearch knows by this name, if any. */
export function builtInLayout(name: string): Layout | undefined {
  switch (name) {
    case "epoch_millis":
      return epochLayout(1);
    case "epoch_second":
      return epochLayout(1000);
    case "iso8601":
    case "strict_date_optional_time":
      return optionalTimeLayout("SSS", STRICT_OPTIONAL_TIME);
    case "strict_date_optional_time_nanos":
      return optionalTimeLayout("SSSSSSSSS", STRICT_OPTIONAL_TIME);
    case "date_optional_time":
      return optionalTimeLayout("SSS", LENIENT);
  }
  const plainName = name.replace(/^strict_/, "");
  const pattern = ALWAYS_STRICT.get(name) ?? STRICT_ON_REQUEST.get(plainName);
  if (pattern === undefined) return undefined;
  // Without separators, only fixed widths tell the fields apart.
  const strict = name !== plainName || name.startsWith("basic_");
  const printer = compilePattern(pattern, strict ? STRICT : LENIENT);
  const parsed = name === "date" || name === "year_month_day" ? "uuuu[-MM[-dd]]" : pattern.replace(".SSSX", "[.SSS]X");
  return patternLayout(printer, compilePattern(parsed, strict ? STRICT : LENIENT));
}
