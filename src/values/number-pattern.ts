import { illegalArgument, quote, type TermwiseError } from "../errors.js";

interface Affixes {
  prefix: string;
  suffix: string;
}

/** What a pattern of Java's DecimalFormat asks for. Minimums and maximums count digits. */
export interface NumberPattern {
  positive: Affixes;
  negative: Affixes;
  /** 100 for a percentage and 1000 for per mille. */
  multiplier: number;
  minInteger: number;
  /** Matters only with an exponent. */
  maxInteger: number;
  minFraction: number;
  maxFraction: number;
  /** Digits between commas, or 0 for no commas. */
  grouping: number;
  alwaysPoint: boolean;
  /** 0 for no exponent. */
  exponentDigits: number;
}

interface Subpattern extends Affixes {
  number: string;
  multiplier: number;
}

const MAX_PATTERN_LENGTH = 2000;
/** Quoted text, the number with any exponent, or any other character. */
const ELEMENT = /'((?:[^']|'')*)'|([#0,.]+(?:E0*)?)|./gs;
const MULTIPLIERS: Record<string, number | undefined> = { "%": 100, "‰": 1000 };
/** Java's layout for the empty pattern. */
const UNRESTRICTED = `#,###.${"#".repeat(340)}`;

function invalid(pattern: string, cause: string): TermwiseError {
  return illegalArgument(`${quote(pattern)} is not a valid number format: ${cause}`);
}

function split(pattern: string): Subpattern[] {
  const empty = (): Subpattern => ({ prefix: "", number: "", suffix: "", multiplier: 1 });
  const parts = [empty()];
  for (const [element, quoted, number] of pattern.matchAll(ELEMENT)) {
    const part = parts[parts.length - 1];
    if (number !== undefined) {
      // Java gathers digits that come after text into the number: "0.0 sq. m" is refused, and "0 h." prints "1. h".
      part.number += number;
    } else if (element === ";") {
      if (parts.length > 1 || part.number === "") throw invalid(pattern, 'a ";" is out of place');
      parts.push(empty());
    } else if (element === "'") {
      throw invalid(pattern, "a quote is not closed");
    } else {
      const multiplier = MULTIPLIERS[element];
      if (multiplier && part.multiplier !== 1) throw invalid(pattern, "it has more than one % or ‰");
      part.multiplier = multiplier ?? part.multiplier;
      const text = quoted === undefined ? element : quoted.replaceAll("''", "'") || "'";
      part[part.number === "" ? "prefix" : "suffix"] += text;
    }
  }
  return parts;
}

export function parseNumberPattern(pattern: string): NumberPattern {
  if (pattern.length > MAX_PATTERN_LENGTH) throw invalid(pattern, `it is over ${MAX_PATTERN_LENGTH} characters long`);
  const [positive, negative] = split(pattern === "" ? UNRESTRICTED : pattern);
  const match = /^([#,]*(?:0[0,]*)?)(?:(\.)(0*#*))?(?:E(0+))?$/.exec(positive.number);
  if (!match || match[1].endsWith(",") || /^\.?E/.test(positive.number)) {
    throw invalid(pattern, `${quote(positive.number)} is not laid out like #,##0.00# or 0.0E0`);
  }
  const [, grouped, point, fraction = "", exponent = ""] = match;
  const whole = grouped.replaceAll(",", "");
  const zeros = (digits: string): number => digits.replaceAll("#", "").length;
  // With a point and no zero, the digit next to the point is always shown: "#.##" is "0.##", and ".##" is ".0#".
  const implied = point !== undefined && zeros(whole + fraction) === 0 && whole + fraction !== "";
  const ownNegative =
    negative !== undefined &&
    negative.prefix + negative.number !== "" &&
    (negative.prefix !== positive.prefix || negative.suffix !== positive.suffix);
  return {
    positive,
    negative: ownNegative ? negative : { prefix: `-${positive.prefix}`, suffix: positive.suffix },
    multiplier: positive.multiplier,
    minInteger: implied && whole !== "" && pattern !== "" ? 1 : zeros(whole),
    maxInteger: whole.length,
    minFraction: implied && whole === "" ? 1 : zeros(fraction),
    maxFraction: fraction.length,
    grouping: grouped.includes(",") ? grouped.length - grouped.lastIndexOf(",") - 1 : 0,
    alwaysPoint: point !== undefined && (whole === "" || fraction === ""),
    exponentDigits: exponent.length,
  };
}
