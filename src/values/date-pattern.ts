import { illegalArgument, quote, type TermwiseError } from "../errors.js";
import type { Instant } from "./calendar.js";
import { type Field, type Findings, LocalTime, resolve } from "./date-fields.js";
import {
  fraction,
  literal,
  named,
  number,
  optional,
  padded,
  sequence,
  shortYear,
  type Token,
  year,
} from "./date-tokens.js";
import { luxon } from "./libraries.js";
import type { TimeZone } from "./time-zone.js";
import { offset, prefixedOffset, zoneId, zoneName } from "./zone-tokens.js";

// Java's patterns are read here because neither library serves: Luxon has other letters, no optional sections and no
// nanoseconds, and js-joda needs 57 MB of packages and 200 ms of loading for month names, weeks and AM/PM.

/** One alternative of a date format. */
export interface Layout {
  /** `zone` applies when the text names none. */
  parse(text: string, zone: TimeZone, roundUp: boolean): Instant | undefined;
  print(instant: Instant, zone: TimeZone): string;
}

/** Makes the token for a letter repeated `count` times, if that count has a meaning. */
type Letter = (count: number) => Token | undefined;

const NAME_LENGTHS = ["short", "long", "narrow"] as const;
const ERAS = [
  ["BC", "AD"],
  ["Before Christ", "Anno Domini"],
  ["B", "A"],
];
const QUARTERS = [
  ["Q1", "Q2", "Q3", "Q4"],
  ["1st quarter", "2nd quarter", "3rd quarter", "4th quarter"],
  ["1", "2", "3", "4"],
];

function numeric(field: Field, maxDigits: number): Letter {
  return (count) => (count <= maxDigits ? number(field, count, [count, maxDigits]) : undefined);
}

function years(field: Field): Letter {
  return (count) => (count === 2 ? shortYear(field) : year(field, count, [count, count < 4 ? 9 : count]));
}

/** Up to three letters give the short name, four the long one and five the narrow one. */
function words(field: Field, first: number, names: (length: number) => readonly string[]): Letter {
  return (count) => (count <= 5 ? named(field, names(Math.max(count - 3, 0)), first) : undefined);
}

function numberOrWords(field: Field, names: (length: number) => readonly string[]): Letter {
  return (count) => numeric(field, 2)(count) ?? words(field, 1, names)(count);
}

const monthNames = (length: number): string[] => luxon().Info.months(NAME_LENGTHS[length], { locale: "en-US" });
const weekdayNames = (length: number): string[] => luxon().Info.weekdays(NAME_LENGTHS[length], { locale: "en-US" });
const month = numberOrWords("month", monthNames);
const quarter = numberOrWords("quarter", (length) => QUARTERS[length]);
const weekday: Letter = (count) =>
  count === 1 ? number("weekday", 1, [1, 1]) : numberOrWords("weekday", weekdayNames)(count);

const LETTERS: Record<string, Letter | undefined> = {
  G: words("era", 0, (length) => ERAS[length]),
  u: years("year"),
  y: years("yearOfEra"),
  Y: years("weekYear"),
  Q: quarter,
  q: quarter,
  M: month,
  L: month,
  w: numeric("week", 2),
  W: numeric("weekOfMonth", 1),
  F: numeric("weekdayInMonth", 1),
  D: numeric("dayOfYear", 3),
  d: numeric("day", 2),
  E: words("weekday", 1, weekdayNames),
  e: weekday,
  c: weekday,
  a: (count) => (count === 1 ? named("halfOfDay", ["AM", "PM"], 0) : undefined),
  H: numeric("hour", 2),
  k: numeric("clockHour", 2),
  K: numeric("hourOfHalf", 2),
  h: numeric("clockHourOfHalf", 2),
  m: numeric("minute", 2),
  s: numeric("second", 2),
  S: (count) => (count <= 9 ? fraction([count, count], [count, count]) : undefined),
  n: numeric("nano", 9),
  A: numeric("milliOfDay", 8),
  N: numeric("nanoOfDay", 14),
  V: (count) => (count === 2 ? zoneId : undefined),
  z: (count) => (count <= 4 ? zoneName(count === 4 ? "long" : "short") : undefined),
  O: (count) => (count === 1 || count === 4 ? prefixedOffset(count === 4) : undefined),
  X: (count) => (count <= 5 ? offset(count, true) : undefined),
  x: (count) => (count <= 5 ? offset(count, false) : undefined),
  Z: (count) => (count <= 3 ? offset(2, false) : [prefixedOffset(true), offset(5, true)][count - 4]),
};

/** Quoted text, a run of one letter with any padding before it, or any other character. */
const ELEMENT = /'((?:[^']|'')*)'|(p*)(([A-Za-z])\4*)|./gs;

/** Compiles a pattern of Java's DateTimeFormatter. `overrides` gives runs of letters another meaning. */
export function compilePattern(pattern: string, overrides: ReadonlyMap<string, Token> = new Map()): Token {
  const invalid = (cause: string): TermwiseError =>
    illegalArgument(`${quote(pattern)} is neither a built-in date format nor a valid pattern: ${cause}`);
  const outer: Token[][] = [];
  let tokens: Token[] = [];
  const closeSection = (): void => {
    const parent = outer.pop();
    if (!parent) throw invalid('"]" closes nothing');
    parent.push(optional(sequence(tokens)));
    tokens = parent;
  };
  for (const [element, quoted, padding, run, letter] of pattern.matchAll(ELEMENT)) {
    if (quoted !== undefined) {
      tokens.push(literal(quoted === "" ? "'" : quoted.replaceAll("''", "'")));
    } else if (run !== undefined) {
      const token = overrides.get(run) ?? LETTERS[letter]?.(run.length);
      if (!token) throw invalid(`${quote(run)} stands for no field; put plain text in single quotes`);
      tokens.push(padding ? padded(token, padding.length) : token);
    } else if (element === "[") {
      outer.push(tokens);
      tokens = [];
    } else if (element === "]") closeSection();
    else if (element === "'") throw invalid("a quote is not closed");
    else if ("#{}".includes(element)) throw invalid(`${quote(element)} must be in single quotes`);
    else tokens.push(literal(element));
  }
  while (outer.length > 0) closeSection();
  return sequence(tokens);
}

export function patternLayout(printer: Token, parser: Token = printer): Layout {
  return {
    parse(text: string, zone: TimeZone, roundUp: boolean): Instant | undefined {
      const findings: Findings = [];
      return parser.parse(text, 0, findings, 0) === text.length ? resolve(findings, zone, roundUp) : undefined;
    },
    print: (instant: Instant, zone: TimeZone): string => printer.print(new LocalTime(instant, zone)),
  };
}
