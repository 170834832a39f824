import { illegalArgument, quote, type TermwiseError } from "../../errors.js";
import { parseFlags } from "../flags.js";
import { position } from "../position.js";
import { type CharRange, charSet, codePoints, negated } from "./char-set.js";
import { interval } from "./interval.js";
import type { Pattern, Patterns } from "./patterns.js";
import { MAX_CODE_POINT } from "./steps.js";

export interface RegexpSyntax {
  /** The optional operators to turn on, such as "COMPLEMENT|INTERVAL". The default is ALL. */
  flags?: string;
  caseInsensitive?: boolean;
}

const FLAGS = ["ANYSTRING", "COMPLEMENT", "EMPTY", "INTERSECTION", "INTERVAL"] as const;
const MAX_GROUP_DEPTH = 100;
/** Operators nest without brackets too, as in `a{2}{2}{2}`. A group adds up to five levels. */
const MAX_OPERATOR_DEPTH = 600;

/** Each is written as pairs of a first and a last character. The capital letter means all the others. */
const NAMED_CLASSES: ReadonlyMap<string, string> = new Map([
  ["d", "09"],
  ["s", "\t\n\r\r  "],
  ["w", "09AZ__az"],
]);

/** Lucene's regular expressions. As there, an operator that has nothing to work on is an ordinary character. */
export class RegexpParser {
  private readonly text: string;
  private readonly patterns: Patterns;
  private readonly flags: ReadonlySet<(typeof FLAGS)[number]>;
  private readonly caseInsensitive: boolean;
  private offset: number = 0;
  private groupDepth: number = 0;

  constructor(text: string, patterns: Patterns, syntax: RegexpSyntax) {
    this.text = text.toWellFormed();
    this.patterns = patterns;
    this.flags = parseFlags(syntax.flags, FLAGS);
    this.caseInsensitive = syntax.caseInsensitive ?? false;
  }

  parse(): Pattern {
    if (this.text === "") return this.patterns.empty;
    const pattern = this.union();
    if (this.offset < this.text.length) throw this.error('")" closes no group');
    return pattern;
  }

  private union(): Pattern {
    const { patterns } = this;
    const members = [this.intersection()];
    while (this.take("|")) members.push(this.intersection());
    // Reading `.*a|.*b` as `.*(a|b)` saves every state from carrying the whole list.
    const anchored: Pattern[] = [];
    const floating: Pattern[] = [];
    for (const member of members) {
      if (member.shape.kind === "concat" && member.shape.head === patterns.anything) floating.push(member.shape.tail);
      else anchored.push(member);
    }
    return patterns.or([...anchored, patterns.concat(patterns.anything, patterns.or(floating))]);
  }

  private intersection(): Pattern {
    const members = [this.sequence()];
    while (this.take("&")) members.push(this.sequence());
    return this.patterns.and(members);
  }

  private sequence(): Pattern {
    const stops = this.flags.has("INTERSECTION") ? ")|&" : ")|";
    const parts = [this.repetition()];
    while (this.offset < this.text.length && !stops.includes(this.text[this.offset])) parts.push(this.repetition());
    return this.patterns.sequence(parts);
  }

  private repetition(): Pattern {
    let complement = false;
    while (this.flags.has("COMPLEMENT") && this.take("~")) complement = !complement;
    let pattern = complement ? this.patterns.not(this.atom()) : this.atom();
    for (let counts = this.counts(); counts; counts = this.counts()) {
      pattern = this.patterns.repeat(pattern, ...counts);
      if (pattern.depth > MAX_OPERATOR_DEPTH) throw this.error(`operators nest more than ${MAX_OPERATOR_DEPTH} deep`);
    }
    return pattern;
  }

  private counts(): [min: number, max: number] | undefined {
    if (this.take("?")) return [0, 1];
    if (this.take("*")) return [0, Infinity];
    if (this.take("+")) return [1, Infinity];
    const start = this.offset;
    if (!this.take("{")) return undefined;
    const counts = /^(\d{1,10})(,(\d{0,10}))?$/.exec(this.until("}"));
    if (!counts) throw this.error("expected a count such as {2}, {2,} or {2,5}", start);
    const min = Number(counts[1]);
    const max = counts[2] ? Number(counts[3] || Infinity) : min;
    if (min > max) throw this.error(`the count runs backwards, from ${min} to ${max}`, start);
    return [min, max];
  }

  private atom(): Pattern {
    const { patterns, flags } = this;
    if (this.take(".")) return patterns.anyChar;
    if (this.take("(")) return this.group();
    if (this.take("[")) return this.bracketClass();
    if (this.take('"')) {
      return patterns.sequence(
        codePoints(this.until('"')).map((point) => patterns.literal(point, this.caseInsensitive)),
      );
    }
    if (flags.has("EMPTY") && this.take("#")) return patterns.nothing;
    if (flags.has("ANYSTRING") && this.take("@")) return patterns.anything;
    if (flags.has("INTERVAL") && this.take("<")) return this.interval();
    const named = this.namedClass();
    return named ? patterns.char(charSet(named)) : patterns.literal(this.character(), this.caseInsensitive);
  }

  private group(): Pattern {
    const start = this.offset - 1;
    if (this.take(")")) return this.patterns.empty;
    if (++this.groupDepth > MAX_GROUP_DEPTH) throw this.error(`groups nest more than ${MAX_GROUP_DEPTH} deep`, start);
    const pattern = this.union();
    if (!this.take(")")) throw this.error('"(" is never closed', start);
    this.groupDepth--;
    return pattern;
  }

  private interval(): Pattern {
    const start = this.offset - 1;
    const bounds = /^(\d{1,20})-(\d{1,20})$/.exec(this.until(">"));
    if (!bounds) throw this.error("expected an interval such as <1-100>, of up to 20 digits", start);
    return interval(this.patterns, bounds[1], bounds[2]);
  }

  private bracketClass(): Pattern {
    const start = this.offset - 1;
    const negate = this.take("^");
    const ranges: CharRange[] = [];
    do {
      if (this.offset >= this.text.length) throw this.error('"[" is never closed', start);
      ranges.push(...(this.namedClass() ?? [this.range()]));
    } while (!this.take("]"));
    const set = charSet(ranges, this.caseInsensitive);
    return this.patterns.char(negate ? negated(set) : set);
  }

  private range(): CharRange {
    const start = this.offset;
    const first = this.character();
    const last = this.text[this.offset + 1] !== "]" && this.take("-") ? this.character() : first;
    if (first > last) throw this.error(`the range ${quote(this.text.slice(start, this.offset))} runs backwards`, start);
    return [first, last];
  }

  private namedClass(): CharRange[] | undefined {
    const letter = this.text.charAt(this.offset + 1);
    if (this.text[this.offset] !== "\\" || !/[a-z]/i.test(letter)) return undefined;
    const pairs = NAMED_CLASSES.get(letter.toLowerCase());
    if (!pairs) throw this.error(`\\${letter} is not one of the classes \\d, \\s, \\w, \\D, \\S and \\W`);
    this.offset += 2;
    const bounds = codePoints(pairs);
    const edges = NAMED_CLASSES.has(letter)
      ? bounds
      : [0, ...bounds.map((bound, index) => (index % 2 ? bound + 1 : bound - 1)), MAX_CODE_POINT];
    return Array.from({ length: edges.length / 2 }, (_, pair): CharRange => [edges[2 * pair], edges[2 * pair + 1]]);
  }

  private character(): number {
    this.take("\\");
    const point = this.text.codePointAt(this.offset);
    if (point === undefined) throw this.error("expected a character");
    this.offset += point > 0xffff ? 2 : 1;
    return point;
  }

  /** The text between the bracket just taken and `closer`. */
  private until(closer: string): string {
    const start = this.offset;
    const end = this.text.indexOf(closer, start);
    if (end < 0) throw this.error(`${quote(this.text[start - 1])} is never closed`, start - 1);
    this.offset = end + 1;
    return this.text.slice(start, end);
  }

  private take(character: string): boolean {
    if (this.text[this.offset] !== character) return false;
    this.offset++;
    return true;
  }

  private error(cause: string, offset: number = this.offset): TermwiseError {
    return illegalArgument(`invalid regular expression ${quote(this.text)} ${position(this.text, offset)}: ${cause}`);
  }
}
