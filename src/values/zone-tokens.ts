import { boundedCache } from "./bounded-cache.js";
import { HOUR, MINUTE, SECOND } from "./calendar.js";
import type { Findings, LocalTime } from "./date-fields.js";
import { NO_MATCH, type Token } from "./date-tokens.js";
import { luxon } from "./libraries.js";
import { findTimeZone, MAX_OFFSET, offsetParts } from "./time-zone.js";

const OFFSET = /Z|([+-])(\d\d)(?:(:?)([0-5]\d)(?:\3([0-5]\d))?)?/y;
const PREFIXED_OFFSET = /(?:GMT|UTC?)(?![A-Za-z0-9])(?:([+-])(\d\d?)(?:(:?)([0-5]\d)(?:\3([0-5]\d))?)?)?/y;
const REGION = /[A-Za-z]+(?:\/[\w+\-/]+|\d[A-Z]{3})?/y;

/** Hours ahead of UTC for common abbreviations. An ambiguous one has its American or British meaning. */
const ABBREVIATIONS = new Map<string, number>(
  Object.entries({
    ...{ EST: -5, EDT: -4, CST: -6, CDT: -5, MST: -7, MDT: -6, PST: -8, PDT: -7, AKST: -9, AKDT: -8, HST: -10 },
    ...{ AST: -4, ADT: -3, WET: 0, WEST: 1, BST: 1, CET: 1, CEST: 2, EET: 2, EEST: 3, MSK: 3, JST: 9, KST: 9 },
    ...{ AWST: 8, ACST: 9.5, ACDT: 10.5, AEST: 10, AEDT: 11, NZST: 12, NZDT: 13 },
  }),
);

function matchAt(pattern: RegExp, text: string, position: number): RegExpExecArray | null {
  pattern.lastIndex = position;
  return pattern.exec(text);
}

function offsetParser(pattern: RegExp): Token["parse"] {
  return (text: string, position: number, findings: Findings): number => {
    const match = matchAt(pattern, text, position);
    if (!match) return NO_MATCH;
    const [whole, sign, hours = 0, , minutes = 0, seconds = 0] = match;
    const size = Number(hours) * HOUR + Number(minutes) * MINUTE + Number(seconds) * SECOND;
    if (size > MAX_OFFSET) return NO_MATCH;
    findings.push(["offset", sign === "-" ? -size : size]);
    return position + whole.length;
  };
}

const parseOffset = offsetParser(OFFSET);
const parsePrefixedOffset = offsetParser(PREFIXED_OFFSET);

/** Reads an offset, an abbreviation or a region. */
export function parseZone(text: string, position: number, findings: Findings): number {
  const prefixedEnd = parsePrefixedOffset(text, position, findings, 0);
  if (prefixedEnd !== NO_MATCH) return prefixedEnd;
  const name = matchAt(REGION, text, position)?.[0];
  if (name === undefined || name === "Z") return parseOffset(text, position, findings, 0);
  const hours = ABBREVIATIONS.get(name);
  if (hours !== undefined) {
    findings.push(["offset", hours * HOUR]);
    return position + name.length;
  }
  const zone = findTimeZone(name);
  if (!zone) return NO_MATCH;
  findings.push(["zone", zone]);
  return position + name.length;
}

/** Java's five forms: +01, +0100, +01:00, and the last two with any seconds. Each reads all of them. */
export function offset(form: number, zeroIsZ: boolean): Token {
  const separator = form === 3 || form === 5 ? ":" : "";
  return {
    print(time: LocalTime): string {
      if (time.offset === 0 && zeroIsZ) return "Z";
      const [hours, minutes, seconds] = offsetParts(time.offset);
      if (form === 1 && minutes === "00") return hours;
      return hours + separator + minutes + (form >= 4 && seconds !== "00" ? separator + seconds : "");
    },
    parse: parseOffset,
  };
}

/** "GMT+01:00" in full, otherwise "GMT+1". */
export function prefixedOffset(full: boolean): Token {
  const { print } = offset(5, false);
  return {
    print(time: LocalTime): string {
      if (time.offset === 0) return "GMT";
      return `GMT${full ? print(time) : print(time).replace(/(?<=^.)0|:00$/g, "")}`;
    },
    parse: parsePrefixedOffset,
  };
}

export const zoneId: Token = { print: (time: LocalTime): string => time.zone.id, parse: parseZone };

const names = boundedCache<string>(1024);

/** Each variety of English abbreviates only the zones near it. */
const NAME_LOCALES = ["en-US", "en-GB", "en-AU", "en-IN"];

export function zoneName(format: "short" | "long"): Token {
  const lookUp = ({ zone, millis }: LocalTime): string => {
    const region = luxon().IANAZone.create(zone.id.toLowerCase());
    const found = NAME_LOCALES.map((locale) => region.offsetName(millis, { format, locale }) ?? zone.id);
    return found.find((name) => !/^GMT[+-]/.test(name)) ?? found[0];
  };
  return {
    print: (time: LocalTime): string =>
      time.zone.fixed
        ? time.zone.id
        : names(`${format} ${time.zone.id} ${time.offset} ${time.year}`, () => lookUp(time)),
    parse: parseZone,
  };
}
