import { distance } from "fastest-levenshtein";
import { quote, TermwiseError } from "../../errors.js";
import { position } from "../position.js";
import type { Fault } from "./code.js";

export interface Token {
  kind: "number" | "name" | "string" | "symbol" | "end";
  /** As written, with a string's quotes. */
  text: string;
  fault: Fault;
}

const MAX_LENGTH = 65_535;
const MAX_NESTING = 200;

const SPACE = /(?:\s|\/\/.*|\/\*[\s\S]*?\*\/)*/y;
const LEXEMES: readonly (readonly [Token["kind"], RegExp])[] = [
  ["number", /0x[\da-f]+l?|\d+l|(?:\d+(?:\.\d+)?|\.\d+)(?:e[+-]?\d+)?[df]?/iy],
  ["name", /[\p{L}_$][\p{L}\p{N}_$]*/uy],
  ["string", /'(?:[^'\\]|\\['"\\])*'|"(?:[^"\\]|\\['"\\])*"/y],
  ["symbol", /&&|\|\||\?:|\+\+|--|[-+*%<>=!]=?|\/(?!\*)=?|[?:()[\]{}.,;]/y],
];

/** A cursor over the tokens of a script. */
export class Tokens {
  private readonly tokens: Token[];
  private index: number = 0;
  private nesting: number = 0;

  constructor(source: string) {
    this.tokens = tokenize(source);
  }

  peek(ahead: number = 0): Token {
    return this.tokens[Math.min(this.index + ahead, this.tokens.length - 1)];
  }

  next(): Token {
    const token = this.peek();
    this.index++;
    return token;
  }

  take(text: string): boolean {
    if (this.peek().text !== text) return false;
    this.index++;
    return true;
  }

  expect(text: string): void {
    if (!this.take(text)) throw this.unexpected(quote(text));
  }

  name(): Token {
    if (this.peek().kind !== "name") throw this.unexpected("a name");
    return this.next();
  }

  unexpected(expected: string): TermwiseError {
    const { kind, text, fault } = this.peek();
    return fault(`expected ${expected}${kind === "end" ? "" : `, not ${quote(text)}`}`);
  }

  /** Every recursion of the parser passes through here. */
  nested<T>(parse: () => T): T {
    if (++this.nesting > MAX_NESTING) throw this.peek().fault(`the script nests more than ${MAX_NESTING} deep`);
    const result = parse();
    this.nesting--;
    return result;
  }
}

export function unknownName(what: string, name: string, known: Iterable<string>, fault: Fault): TermwiseError {
  const names = [...known];
  const distances = names.map((other) => distance(name.slice(0, 100).toLowerCase(), other.toLowerCase()));
  const least = distances.reduce((a, b) => Math.min(a, b), Infinity);
  let hint = "";
  if (least <= Math.max(2, name.length / 3)) hint = `; did you mean ${quote(names[distances.indexOf(least)])}?`;
  else if (names.length > 0 && names.length <= 12) hint = `; the choices are ${names.map(quote).join(", ")}`;
  return fault(`unknown ${what} ${quote(name)}${hint}`);
}

function tokenize(source: string): Token[] {
  const faultAt =
    (offset: number): Fault =>
    (cause) =>
      new TermwiseError("script_exception", `script ${quote(source)} ${position(source, offset)}: ${cause}`);
  if (source.length > MAX_LENGTH) throw faultAt(MAX_LENGTH)(`a script may have up to ${MAX_LENGTH} characters`);
  const read = (lexeme: RegExp, offset: number): string => {
    lexeme.lastIndex = offset;
    return lexeme.exec(source)?.[0] ?? "";
  };
  const tokens: Token[] = [];
  for (let offset = read(SPACE, 0).length; offset < source.length; offset += read(SPACE, offset).length) {
    const lexeme = LEXEMES.find(([, pattern]) => read(pattern, offset) !== "");
    if (!lexeme) throw faultAt(offset)(unreadable(String.fromCodePoint(source.codePointAt(offset) as number)));
    const text = read(lexeme[1], offset);
    tokens.push({ kind: lexeme[0], text, fault: faultAt(offset) });
    offset += text.length;
  }
  return [...tokens, { kind: "end", text: "", fault: faultAt(source.length) }];
}

function unreadable(character: string): string {
  if (character === "/") return "the comment is never closed";
  if (character === "'" || character === '"') return "the string is never closed, or has an unknown escape";
  return `unexpected ${quote(character)}`;
}
