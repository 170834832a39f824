import { quote } from "../../errors.js";
import { asArray, asBoolean, asNumber, type Code, constant, derived, type Fault } from "./code.js";
import { CLASSES, FUNCTIONS, METHODS, type Member } from "./library.js";
import { binary, CASTS, choice, orElse, PRECEDENCE, unary } from "./operators.js";
import type { Scope } from "./scope.js";
import { type Token, type Tokens, unknownName } from "./tokens.js";

export type Language = "painless" | "expression";

const MAX_CHAIN = 1000;
const LITERALS: ReadonlyMap<string, boolean | null> = new Map([
  ["true", true],
  ["false", false],
  ["null", null],
]);
const KEYWORDS: ReadonlySet<string> = new Set([...CASTS.keys(), "if", "else", "return"]);
const UNSUPPORTED: ReadonlySet<string> = new Set(["for", "while", "do", "new", "try", "throw"]);

export function isReserved(name: string): boolean {
  return name === "params" || [LITERALS, KEYWORDS, UNSUPPORTED, CLASSES].some((names) => names.has(name));
}

/** Parses expressions straight into closures. */
export class ExpressionParser {
  private readonly tokens: Tokens;
  private readonly scope: Scope;
  /** In Lucene's expressions every value is a double: true is 1, and whatever is not 0 is true. */
  private readonly onlyDoubles: boolean;

  constructor(tokens: Tokens, scope: Scope, language: Language) {
    this.tokens = tokens;
    this.scope = scope;
    this.onlyDoubles = language === "expression";
  }

  expression(): Code {
    return this.tokens.nested(() => {
      const first = this.binary(0);
      if (this.tokens.take("?:")) return this.finish(orElse(first, this.expression()));
      if (!this.tokens.take("?")) return first;
      const yes = this.expression();
      this.tokens.expect(":");
      return this.finish(choice(this.truth(first), yes, this.expression()));
    });
  }

  truth(code: Code): Code {
    return this.onlyDoubles ? binary("!=", code, constant("number", 0, code.fault), code.fault) : code;
  }

  private binary(loosest: number): Code {
    let left = this.unary();
    for (;;) {
      const level = PRECEDENCE.get(this.tokens.peek().text) ?? -1;
      if (level < loosest) return left;
      const { text, fault } = this.tokens.next();
      const right = this.binary(level + 1);
      const [a, b] = text === "&&" || text === "||" ? [this.truth(left), this.truth(right)] : [left, right];
      left = this.finish(binary(text, a, b, fault));
    }
  }

  private unary(): Code {
    const { tokens } = this;
    const { text, fault } = tokens.peek();
    const operand = (): Code => tokens.nested(() => this.unary());
    if (tokens.take("!")) return this.finish(unary(text, this.truth(operand()), fault));
    if (tokens.take("-") || tokens.take("+")) return this.finish(unary(text, operand(), fault));
    const cast = text === "(" ? CASTS.get(tokens.peek(1).text) : undefined;
    if (!cast) return this.postfix();
    tokens.next();
    tokens.next();
    tokens.expect(")");
    return this.finish(cast(operand()));
  }

  private postfix(): Code {
    let code = this.finish(this.primary());
    for (;;) {
      if (this.tokens.take(".")) code = this.finish(this.property(code));
      else if (this.tokens.take("[")) code = this.finish(element(code, this.closedBy("]")));
      else return code;
    }
  }

  private property(owner: Code): Code {
    const name = this.tokens.name();
    if (name.text === "length") {
      const array = asArray(owner);
      return derived("integer", [owner], owner.fault, (params) => array(params).length);
    }
    const method = METHODS.get(name.text);
    if (!method) throw unknownName("property", name.text, ["length", ...METHODS.keys()], name.fault);
    this.tokens.expect("(");
    this.tokens.expect(")");
    return method.compile([owner], owner.fault);
  }

  private primary(): Code {
    const { tokens } = this;
    if (tokens.take("(")) return this.closedBy(")");
    const { kind, text, fault } = tokens.peek();
    if (kind === "symbol" || kind === "end" || KEYWORDS.has(text)) throw tokens.unexpected("a value");
    const token = tokens.next();
    if (kind === "number") return numberLiteral(token);
    if (kind === "string") return constant("unknown", unquoted(text), fault);
    const literal = LITERALS.get(text);
    if (literal !== undefined) return constant(literal === null ? "unknown" : "boolean", literal, fault);
    return text === "params" ? this.scope.parameter(this.parameterName(), fault) : this.named(token);
  }

  private named(token: Token): Code {
    const { tokens } = this;
    const { text, fault } = token;
    if (UNSUPPORTED.has(text)) throw fault(`${quote(text)} is not supported`);
    if (tokens.peek().text === "(") return this.member("function", FUNCTIONS, token);
    const members = CLASSES.get(text);
    if (members) {
      tokens.expect(".");
      return this.member(`member of ${text}`, members, tokens.name());
    }
    const property = tokens.peek().text === "." ? tokens.peek(1).text : "length";
    if (property !== "length" && !METHODS.has(property) && text !== "values" && !this.scope.local(text)) {
      throw unknownName("name", text, ["params", ...CLASSES.keys()], fault);
    }
    return this.scope.variable(token);
  }

  private parameterName(): string {
    const { tokens } = this;
    let closer = "]";
    if (!tokens.take("[")) {
      tokens.expect(".");
      const name = tokens.name().text;
      if (name !== "get" || !tokens.take("(")) return name;
      closer = ")";
    }
    if (tokens.peek().kind !== "string") throw tokens.unexpected("a parameter's name in quotes");
    const name = unquoted(tokens.next().text);
    tokens.expect(closer);
    return name;
  }

  private member(what: string, members: ReadonlyMap<string, Member>, { text, fault }: Token): Code {
    const member = members.get(text);
    if (!member) throw unknownName(what, text, members.keys(), fault);
    if (member.arity === undefined) return member.compile([], fault);
    this.tokens.expect("(");
    const operands: Code[] = [];
    while (!this.tokens.take(")")) {
      if (operands.length > 0 && !this.tokens.take(",")) throw this.tokens.unexpected('"," or ")"');
      operands.push(this.expression());
    }
    if (operands.length !== member.arity) {
      throw fault(`${text} takes ${member.arity} argument${member.arity === 1 ? "" : "s"}, not ${operands.length}`);
    }
    return member.compile(operands, fault);
  }

  private closedBy(closer: string): Code {
    const code = this.expression();
    this.tokens.expect(closer);
    return code;
  }

  /** Applies the limit on depth and the language's types to a new node. */
  private finish(code: Code): Code {
    if (code.depth > MAX_CHAIN) throw this.tokens.peek().fault(`more than ${MAX_CHAIN} operations build on each other`);
    if (!this.onlyDoubles) return code;
    if (code.type === "integer") return { ...code, type: "number" };
    if (code.type !== "boolean") return code;
    const holds = asBoolean(code);
    return derived("number", [code], code.fault, (params) => (holds(params) ? 1 : 0));
  }
}

function element(owner: Code, index: Code): Code {
  const [arrayOf, indexOf] = [asArray(owner), asNumber(index)];
  const fault: Fault = index.fault;
  return derived("number", [owner, index], owner.fault, (params) => {
    const [array, at] = [arrayOf(params), indexOf(params)];
    const value = Number.isInteger(at) ? array.at(at) : undefined;
    if (value === undefined) throw fault(`there is no index ${at} in an array of length ${array.length}`);
    return value;
  });
}

function numberLiteral({ text, fault }: Token): Code {
  const whole = text.replace(/l$/i, "");
  if (/^0[0-7]+$/.test(whole)) return constant("integer", Number.parseInt(whole, 8), fault);
  if (/^(0x|\d+$)/i.test(whole)) return constant("integer", Number(whole), fault);
  const value = Number.parseFloat(text);
  return constant("number", /f$/i.test(text) ? Math.fround(value) : value, fault);
}

function unquoted(text: string): string {
  return text.slice(1, -1).replace(/\\(.)/g, "$1");
}
