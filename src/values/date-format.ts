import { illegalArgument, quote, TermwiseError } from "../errors.js";
import { boundedCache } from "./bounded-cache.js";
import { builtInLayout } from "./built-in-date-formats.js";
import { fromEpochNanos, type Instant, MAX_MILLIS, toEpochNanos } from "./calendar.js";
import { compilePattern, type Layout, patternLayout } from "./date-pattern.js";
import { leadingIsoDay } from "./iso-date.js";
import { type TimeZone, UTC } from "./time-zone.js";

export const DEFAULT_DATE_FORMAT = "strict_date_optional_time||epoch_millis";
export const DEFAULT_NANOS_FORMAT = "strict_date_optional_time_nanos||epoch_millis";

const MAX_PATTERN_LENGTH = 2000;

/** Reads and writes dates in a zone. With `roundUp`, the parts of the time that a text leaves out are at their largest. */
export class DateFormat {
  readonly pattern: string;
  readonly zone: TimeZone;
  readonly #layouts: readonly Layout[];

  constructor(pattern: string, zone: TimeZone) {
    this.pattern = pattern;
    this.zone = zone;
    this.#layouts = compileAlternatives(pattern);
  }

  parseMillis(text: string, roundUp: boolean = false): number {
    return this.#parse(text, roundUp).millis;
  }

  parseNanos(text: string, roundUp: boolean = false): bigint {
    return toEpochNanos(this.#parse(text, roundUp));
  }

  formatMillis(millis: number): string {
    return this.#print({ millis: Math.floor(millis), nanos: 0 });
  }

  formatNanos(nanos: bigint): string {
    return this.#print(fromEpochNanos(nanos));
  }

  /** Whether `parseMillis` would succeed, without the cost of an error. */
  accepts(text: string): boolean {
    const instant = this.#read(text, false);
    return instant !== undefined && Math.abs(instant.millis) <= MAX_MILLIS;
  }

  #read(text: string, roundUp: boolean): Instant | undefined {
    if (text === "") return undefined;
    for (const layout of this.#layouts) {
      const instant = layout.parse(text, this.zone, roundUp);
      if (instant) return instant;
    }
    return undefined;
  }

  #parse(text: string, roundUp: boolean): Instant {
    const instant = this.#read(text, roundUp);
    if (!instant) {
      throw new TermwiseError("parse_exception", `${quote(text)} is not a date in the format ${quote(this.pattern)}`);
    }
    if (Math.abs(instant.millis) > MAX_MILLIS) throw dateOutOfRange(text);
    return instant;
  }

  #print(instant: Instant): string {
    // A bucket's key may lie before the earliest date, so printing reaches further than parsing.
    if (!Number.isSafeInteger(instant.millis)) throw dateOutOfRange(instant.millis);
    return this.#layouts[0].print(instant, this.zone);
  }
}

export function dateOutOfRange(value: string | number): TermwiseError {
  return illegalArgument(`the date ${quote(value)} is out of range; dates lie within 100,000,000 days of 1970`);
}

function compileAlternatives(pattern: string): Layout[] {
  if (pattern.length > MAX_PATTERN_LENGTH) {
    throw illegalArgument(`the date format ${quote(pattern)} is longer than ${MAX_PATTERN_LENGTH} characters`);
  }
  // A leading 8 is how Elasticsearch 6 asked for Java's patterns rather than Joda's.
  const alternatives = pattern.replace(/^8/, "").split("||");
  return alternatives.map((alternative) => {
    if (alternative.trim() === "") throw illegalArgument(`the date format ${quote(pattern)} has an empty pattern`);
    return builtInLayout(alternative.trim()) ?? patternLayout(compilePattern(alternative));
  });
}

const formats = boundedCache<DateFormat>(256);

/** Built-in names or Java patterns, joined by `||`. The first that fits reads a date, and the first of all prints. */
export function dateFormat(pattern: string, zone: TimeZone = UTC): DateFormat {
  return formats(`${zone.id} ${pattern}`, () => new DateFormat(pattern, zone));
}

/** Whether a text is a valid `yyyy-MM-dd`, with or without a time and zone. */
export function isIsoDate(text: string): boolean {
  if (leadingIsoDay(text) === undefined) return false;
  return text.length === 10 || (text.length > 12 && dateFormat("strict_date_optional_time").accepts(text));
}
