import { MAX_LONG, MIN_LONG } from "../mapping/field.js";
import type { Position } from "./batch.js";

// What has been seen among a column's values. The signs of pieces join by OR, so no split of a file changes a type.
export const NUMBER = 1 << 0;
export const DATE = 1 << 1;
export const BOOLEAN = 1 << 2;
export const TEXT = 1 << 3;
/** So much text that further values cannot matter. */
export const MOSTLY_TEXT = 1 << 4;
/** Digits that are no quantity, such as 007. */
export const CODE = 1 << 5;
/** A stand-in for a value, such as n/a, #DIV/0! or NaN. */
export const PLACEHOLDER = 1 << 6;
/** An empty string, as distinct from a null. */
export const BLANK = 1 << 7;
/** A number or boolean that is not a JSON string. */
export const NATIVE = 1 << 8;
export const NOT_POINT = 1 << 9;
export const NOT_COMMA = 1 << 10;
export const FRACTION_IF_POINT = 1 << 11;
export const FRACTION_IF_COMMA = 1 << 12;
/** 1.234 */
export const DOUBTFUL_POINT = 1 << 13;
/** 1,234 */
export const DOUBTFUL_COMMA = 1 << 14;
export const NEGATIVE = 1 << 15;
/** An integer that only an unsigned long holds. */
export const UNSIGNED = 1 << 16;
/** An integer past 64 bits. */
export const HUGE = 1 << 17;
/** An integer whose digits a double would change. */
export const INEXACT = 1 << 18;
export const NOT_DMY = 1 << 19;
export const NOT_MDY = 1 << 20;
export const NOT_YMD = 1 << 21;
/** A date that two orders read differently. */
export const DOUBTFUL_DATE = 1 << 22;
export const SHORT_YEAR = 1 << 23;
/** A decimal with more digits than a double keeps. */
export const ROUNDED = 1 << 24;
/** (12) for -12. */
export const BRACKETED = 1 << 25;
/** A number whose mark is its format's, and says nothing of a file's habits. */
export const FIXED_MARK = 1 << 26;

/** Amounts of money are numbers as long as a column has one currency. */
export const CURRENCIES: Readonly<Record<string, number>> = { $: 1 << 27, "€": 1 << 28, "£": 1 << 29, "¥": 1 << 30 };
export const ANY_CURRENCY = 0b1111 << 27;

export interface Example {
  text: string;
  at: Position;
}

export interface Evidence {
  signs: number;
  /** The first value that showed each sign. */
  examples: Map<number, Example>;
  /** How many values are numbers or dates, text, and placeholders, of those that were looked at. */
  typed: number;
  texts: number;
  placeholders: number;
}

export function noEvidence(signs: number = 0): Evidence {
  return { signs, examples: new Map(), typed: 0, texts: 0, placeholders: 0 };
}

export function addSigns(evidence: Evidence, signs: number, example: Example): void {
  for (let fresh = signs & ~evidence.signs; fresh !== 0; fresh &= fresh - 1) {
    evidence.examples.set(fresh & -fresh, example);
  }
  evidence.signs |= signs;
}

/** Adds the evidence of later rows. */
export function addEvidence(evidence: Evidence, later: Evidence): void {
  for (const [sign, example] of later.examples) addSigns(evidence, sign, example);
  evidence.signs |= later.signs;
  evidence.typed += later.typed;
  evidence.texts += later.texts;
  evidence.placeholders += later.placeholders;
}

/** The signs of an integer past 2^53. */
export function signsOfBig(value: bigint): number {
  const nearest = Number(value);
  const exact = Number.isFinite(nearest) && (BigInt(nearest) === value || String(nearest) === String(value));
  const size = value < MIN_LONG || value >= 2n ** 64n ? HUGE : value > MAX_LONG ? UNSIGNED : 0;
  return NUMBER | size | (exact ? 0 : INEXACT) | (value < 0n ? NEGATIVE : 0);
}
