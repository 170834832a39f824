import { quote, type TermwiseError } from "../../errors.js";
import type { Cursor } from "./cursor.js";
import type { QueryNode, RangeNode } from "./tree.js";

const SPACES = String.raw` \t\n\r\u3000`;
const WORD_CHARACTER = String.raw`(?:[^${SPACES}!():^[\]"{}~\\/]|\\.)`;

export const SPACE = new RegExp(`[${SPACES}]*`, "y");
/** A term, a wildcard pattern or a field's name. */
export const WORD = `(?![+-])${WORD_CHARACTER}+`;
export const END_OF_WORD = `(?!${WORD_CHARACTER})`;
/** Follows `+`, `-` or `!` when it is no operator but a term, as in `a - b`. */
export const DETACHED = `[${SPACES}]`;

const TERM = new RegExp(`${WORD}|[-+!](?=${DETACHED})`, "sy");
const QUOTED = /"((?:[^"\\]|\\.)*)"/sy;
const REGEXP = /\/((?:[^/\\]|\\.)*)\//sy;
const COMPARISON = new RegExp(`([<>]=?)(?:${QUOTED.source}|(?!=)((?:${WORD_CHARACTER}|[:/])+))`, "sy");
const BOUND = new RegExp(`${QUOTED.source}|([^${SPACES}\\]}]+)`, "sy");
const TO = new RegExp(`TO(?=[${SPACES}"])`, "y");
const TILDE = new RegExp(`${SPACE.source}~(${WORD_CHARACTER}*)`, "sy");
const BOOST = new RegExp(`${SPACE.source}\\^(\\d+(?:\\.\\d+)?)?`, "y");
const COMPARISONS = { ">": "gt", ">=": "gte", "<": "lt", "<=": "lte" } as const;

/** Reads what a clause searches for, when that is not a group. */
export function readValue(cursor: Cursor, field: string | undefined): QueryNode {
  const place = field === undefined ? {} : { field };
  const comparison = cursor.take(COMPARISON);
  if (comparison) {
    const bound = COMPARISONS[comparison[1] as keyof typeof COMPARISONS];
    return { type: "range", ...place, [bound]: unescaped(comparison[2] ?? comparison[3]) };
  }
  const opener = cursor.take(/[[{]/y);
  if (opener) return { ...readRange(cursor, opener[0]), ...place };
  const regexp = cursor.take(REGEXP);
  if (regexp) return { type: "regexp", ...place, pattern: regexp[1] };
  const phrase = cursor.take(QUOTED);
  const word = phrase?.[1] ?? cursor.take(TERM)?.[0];
  if (word === undefined) throw unexpected(cursor);
  const text = unescaped(word);
  if (field === "_exists_") return { type: "exists", field: text };
  const tilde = readTilde(cursor);
  if (phrase) return { type: "phrase", ...place, text, ...slop(cursor, tilde) };
  if (word === "*") return field === undefined || field === "*" ? { type: "all" } : { type: "exists", field };
  const operators = word.replace(/\\./gs, "_");
  if (/^[^*?]+\*$/.test(operators)) return { type: "prefix", ...place, text: text.slice(0, -1) };
  if (/[*?]/.test(operators)) return { type: "wildcard", ...place, pattern: unescaped(word, "\\") };
  return tilde ? { type: "fuzzy", ...place, text, ...edits(cursor, tilde) } : { type: "term", ...place, text };
}

/** Queries filter and do not rank, so a boost means nothing. */
export function skipBoost(cursor: Cursor): void {
  const boost = cursor.take(BOOST);
  if (boost && boost[1] === undefined) throw cursor.error('expected a number after "^"');
}

/** Resolves `\x` and `\u0078` to `x`, and puts `mark` before each. */
export function unescaped(text: string, mark: string = ""): string {
  return text.replace(/\\(?:u([\dA-Fa-f]{4})|(.))/gs, (_, hex?: string, character?: string) => {
    const unit = character ?? String.fromCharCode(Number.parseInt(hex as string, 16));
    return /[\udc00-\udfff]/.test(unit) ? unit : mark + unit;
  });
}

function unexpected(cursor: Cursor): TermwiseError {
  const character = cursor.text[cursor.offset];
  if (character === undefined) return cursor.error("expected something to search for");
  const cause = character === '"' || character === "/" ? "is never closed" : "is out of place";
  return cursor.error(`${quote(character)} ${cause}; to search for it, put a backslash before it`);
}

/** A boost may come before the tilde. */
function readTilde(cursor: Cursor): RegExpExecArray | null {
  skipBoost(cursor);
  return cursor.take(TILDE);
}

function slop(cursor: Cursor, tilde: RegExpExecArray | null): { slop?: number } {
  if (!tilde?.[1]) return {};
  if (/^\d{1,9}(\.\d+)?$/.test(tilde[1])) return { slop: Number.parseInt(tilde[1], 10) };
  throw cursor.error(`expected a number of words after "~", not ${quote(tilde[1])}`, tilde.index);
}

function edits(cursor: Cursor, tilde: RegExpExecArray): { edits?: 0 | 1 | 2 } {
  if (/^(auto)?$/i.test(tilde[1])) return {};
  if (/^[012](\.0+)?$/.test(tilde[1])) return { edits: Number(tilde[1]) as 0 | 1 | 2 };
  throw cursor.error(`expected 0, 1 or 2 edits after "~", not ${quote(tilde[1])}`, tilde.index);
}

function readRange(cursor: Cursor, opener: string): RangeNode {
  const expect = (pattern: RegExp, what: string): RegExpExecArray => {
    cursor.take(SPACE);
    const match = cursor.take(pattern);
    if (!match) throw cursor.error(`expected ${what} in a range such as [1 TO 5]`);
    return match;
  };
  const lower = expect(BOUND, "a lower bound");
  expect(TO, "TO");
  const upper = expect(BOUND, "an upper bound");
  const closer = expect(/[\]}]/y, '"]" or "}"')[0];
  const range: RangeNode = { type: "range" };
  if (lower[0] !== "*") range[opener === "[" ? "gte" : "gt"] = unescaped(lower[1] ?? lower[2]);
  if (upper[0] !== "*") range[closer === "]" ? "lte" : "lt"] = unescaped(upper[1] ?? upper[2]);
  return range;
}
