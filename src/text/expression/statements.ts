import { quote } from "../../errors.js";
import { asBoolean, type Code, type Run, type ScriptValue } from "./code.js";
import { ExpressionParser, isReserved, type Language } from "./expressions.js";
import { binary, CASTS } from "./operators.js";
import type { Local, Scope } from "./scope.js";
import type { Tokens } from "./tokens.js";

/** Gives the script's result, or undefined to go on to the next statement. */
type Statement = Run<ScriptValue | undefined>;

const ASSIGNMENT = /^[-+*/%]?=$/;

/** There are no loops, so a run takes time in proportion to the script's length. */
export class StatementParser {
  private readonly tokens: Tokens;
  private readonly scope: Scope;
  private readonly expressions: ExpressionParser;

  constructor(tokens: Tokens, scope: Scope, language: Language) {
    this.tokens = tokens;
    this.scope = scope;
    this.expressions = new ExpressionParser(tokens, scope, language);
  }

  script(): Statement {
    if (this.tokens.peek().kind === "end") throw this.tokens.unexpected("a value");
    const body = this.scope.inBlock(() => this.statements());
    if (this.tokens.peek().kind !== "end") throw this.tokens.unexpected("the end of the script");
    return body;
  }

  private statements(): Statement {
    const statements: Statement[] = [];
    while (!this.atEndOfBlock()) if (!this.tokens.take(";")) statements.push(this.statement());
    if (statements.length === 1) return statements[0];
    return (params) => {
      for (const statement of statements) {
        const result = statement(params);
        if (result !== undefined) return result;
      }
      return undefined;
    };
  }

  private statement(): Statement {
    const { tokens } = this;
    if (tokens.take("if")) return this.conditional();
    const cast = CASTS.get(tokens.peek().text);
    if (cast) return this.terminated(this.declaration(cast));
    if (tokens.peek().kind === "name" && ASSIGNMENT.test(tokens.peek(1).text))
      return this.terminated(this.assignment());
    if (tokens.take("return")) return this.terminated(this.expressions.expression().run);
    const { fault } = tokens.peek();
    const result = this.terminated(this.expressions.expression().run);
    while (tokens.take(";"));
    if (!this.atEndOfBlock() && tokens.peek().text !== "else") throw fault("this value is never used");
    return result;
  }

  private conditional(): Statement {
    this.tokens.expect("(");
    const holds = asBoolean(this.expressions.truth(this.expressions.expression()));
    this.tokens.expect(")");
    const yes = this.branch();
    const no = this.tokens.take("else") ? this.branch() : undefined;
    return (params) => (holds(params) ? yes(params) : no?.(params));
  }

  private branch(): Statement {
    const parse = (): Statement => {
      if (!this.tokens.take("{")) return this.statement();
      const block = this.statements();
      this.tokens.expect("}");
      return block;
    };
    return this.tokens.nested(() => this.scope.inBlock(parse));
  }

  private declaration(cast: Local["cast"]): Statement {
    this.tokens.next();
    const name = this.tokens.name();
    if (isReserved(name.text)) throw name.fault(`${quote(name.text)} cannot name a variable`);
    this.tokens.expect("=");
    const initial = cast(this.expressions.expression());
    const local: Local = { value: null, type: initial.type, cast };
    this.scope.declare(name, local);
    return store(local, initial);
  }

  private assignment(): Statement {
    const name = this.tokens.next();
    const local = this.scope.local(name.text);
    if (!local) throw name.fault(`${quote(name.text)} is not a declared variable, so it cannot be assigned`);
    const { text, fault } = this.tokens.next();
    const value = this.expressions.expression();
    return store(local, local.cast(text === "=" ? value : binary(text[0], this.scope.variable(name), value, fault)));
  }

  private terminated(statement: Statement): Statement {
    if (!this.tokens.take(";") && !this.atEndOfBlock()) throw this.tokens.unexpected('an operator or ";"');
    return statement;
  }

  private atEndOfBlock(): boolean {
    const { kind, text } = this.tokens.peek();
    return kind === "end" || text === "}";
  }
}

function store(local: Local, { run }: Code): Statement {
  return (params) => {
    local.value = run(params);
    return undefined;
  };
}
