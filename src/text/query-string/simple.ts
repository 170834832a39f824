import { parseFlags } from "../flags.js";
import { Cursor } from "./cursor.js";
import { type BoolNode, bool, joinsWithAnd, type QueryNode, type QueryStringOptions } from "./tree.js";

const FLAGS = [
  "AND",
  "ESCAPE",
  "FUZZY",
  "NEAR",
  "NOT",
  "OR",
  "PHRASE",
  "PRECEDENCE",
  "PREFIX",
  "SLOP",
  "WHITESPACE",
] as const;
type Flag = (typeof FLAGS)[number];
type Occur = "must" | "should";

/** The characters that end a term, each under the flag that gives it that meaning. */
const DELIMITERS: ReadonlyMap<string, Flag> = new Map([
  ["+", "AND"],
  ["|", "OR"],
  ['"', "PHRASE"],
  ["(", "PRECEDENCE"],
  [")", "PRECEDENCE"],
  ...[..." \t\n\r"].map((space): [string, Flag] => [space, "WHITESPACE"]),
]);

interface Branch {
  node: QueryNode;
  height: number;
}

/** Parses the syntax of `simple_query_string`. Stray operators are ignored; only flags and the limits can fail. */
export function parseSimpleQueryString(text: string, options: QueryStringOptions & { flags?: string } = {}): QueryNode {
  const parser = new SimpleParser(new Cursor(text), parseFlags(options.flags, FLAGS), joinsWithAnd(options));
  if (text.trim() === "*") return { type: "all" };
  return parser.clauses(text.length, 0)?.node ?? { type: "none" };
}

class SimpleParser {
  private readonly cursor: Cursor;
  private readonly flags: ReadonlySet<Flag>;
  private readonly defaultOccur: Occur;
  /** Where each "(" is closed, if it is. */
  private readonly closers: Map<number, number> = new Map();

  constructor(cursor: Cursor, flags: ReadonlySet<Flag>, defaultAnd: boolean) {
    this.cursor = cursor;
    this.flags = flags;
    this.defaultOccur = defaultAnd ? "must" : "should";
    const open: number[] = [];
    for (let offset = 0; offset < cursor.text.length; offset = this.after(offset)) {
      if (cursor.text[offset] === "(") open.push(offset);
      else if (cursor.text[offset] === ")" && open.length > 0) this.closers.set(open.pop() as number, offset);
    }
  }

  /** Operators apply from left to right: `a | b + c` is `(a | b) + c`. */
  clauses(end: number, depth: number): Branch | undefined {
    const { cursor } = this;
    cursor.checkDepth(depth);
    let top: Branch | undefined;
    let topOccur: Occur | undefined;
    let written: Occur | undefined;
    while (cursor.offset < end) {
      let negated = false;
      for (; this.flags.has("NOT") && cursor.text[cursor.offset] === "-"; cursor.offset++) negated = !negated;
      const delimiter = this.delimiterAt(cursor.offset);
      if (top && delimiter === "AND") written ??= "must";
      if (top && delimiter === "OR") written ??= "should";
      let branch = this.operand(end, depth);
      if (!branch) continue;
      if (negated) branch = { node: bool({ mustNot: [branch.node] }), height: branch.height + 1 };
      if (top) {
        const occur = written ?? this.defaultOccur;
        if (occur !== topOccur) top = { node: bool({ [occur]: [top.node] }), height: top.height + 1 };
        (top.node as BoolNode)[occur].push(branch.node);
        top.height = Math.max(top.height, branch.height + 1);
        topOccur = occur;
      }
      top ??= branch;
      written = undefined;
      cursor.checkDepth(top.height);
    }
    return top;
  }

  /** Reads a term, a phrase or a group, or else skips one character. */
  private operand(end: number, depth: number): Branch | undefined {
    const { cursor } = this;
    const start = cursor.offset;
    if (start >= end) return undefined;
    const delimiter = this.delimiterAt(start);
    if (delimiter === undefined) return leaf(this.term(end));
    cursor.offset++;
    if (delimiter === "PHRASE") return leaf(this.phrase(end));
    const closer = this.closers.get(start);
    if (closer === undefined || closer >= end) return undefined;
    const group = this.clauses(closer, depth + 1);
    cursor.offset = closer + 1;
    return group;
  }

  private phrase(end: number): QueryNode | undefined {
    const { cursor, flags } = this;
    const start = cursor.offset;
    const text = this.unescaped(this.readUntil(end, (offset) => cursor.text[offset] === '"'));
    if (cursor.offset >= end) {
      cursor.offset = start;
      return undefined;
    }
    cursor.offset++;
    const slop = flags.has("NEAR") || flags.has("SLOP") ? this.distance(end) : undefined;
    return text === "" ? undefined : { type: "phrase", text, ...(slop === undefined ? {} : { slop }) };
  }

  private term(end: number): QueryNode | undefined {
    const { cursor, flags } = this;
    const start = cursor.offset;
    const endsTerm = (offset: number): boolean =>
      this.delimiterAt(offset) !== undefined || (flags.has("FUZZY") && offset > start && cursor.text[offset] === "~");
    const word = this.readUntil(end, endsTerm);
    const text = this.unescaped(word);
    const edits = this.distance(end);
    if (text === "") return undefined;
    if (edits) return { type: "fuzzy", text, edits: edits === 1 ? 1 : 2 };
    const operators = flags.has("ESCAPE") ? word.replace(/\\./gs, "_") : word;
    const isPrefix = flags.has("PREFIX") && edits === undefined && text.length > 1 && operators.endsWith("*");
    return isPrefix ? { type: "prefix", text: text.slice(0, -1) } : { type: "term", text };
  }

  /** The number after a tilde: 2 when there is none, and 0 when it is no number. */
  private distance(end: number): number | undefined {
    if (!this.cursor.take(/~/y)) return undefined;
    const digits = this.readUntil(end, (offset) => this.delimiterAt(offset) !== undefined);
    if (digits === "") return 2;
    return /^\d{1,9}$/.test(digits) ? Number(digits) : 0;
  }

  private readUntil(end: number, stops: (offset: number) => boolean): string {
    const { cursor } = this;
    const start = cursor.offset;
    while (cursor.offset < end && !stops(cursor.offset)) cursor.offset = this.after(cursor.offset);
    return cursor.text.slice(start, cursor.offset);
  }

  private after(offset: number): number {
    return offset + (this.cursor.text[offset] === "\\" && this.flags.has("ESCAPE") ? 2 : 1);
  }

  private unescaped(text: string): string {
    return this.flags.has("ESCAPE") ? text.replace(/\\(.?)/gs, "$1") : text;
  }

  private delimiterAt(offset: number): Flag | undefined {
    const flag = DELIMITERS.get(this.cursor.text[offset]);
    return flag && this.flags.has(flag) ? flag : undefined;
  }
}

function leaf(node: QueryNode | undefined): Branch | undefined {
  return node && { node, height: 0 };
}
