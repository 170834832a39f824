import type { ScriptValue } from "./code.js";
import type { Language } from "./expressions.js";
import { Scope } from "./scope.js";
import { StatementParser } from "./statements.js";
import { Tokens } from "./tokens.js";

export type { ScriptValue } from "./code.js";

interface Expression {
  /** A missing parameter is null, and so is the result of a script that returns nothing. */
  evaluate(params: ReadonlyMap<string, ScriptValue>): ScriptValue;
}

interface ExpressionOptions {
  /** The parameters that will be given. With this list, any other name fails to compile. */
  names?: readonly string[];
  /** In "expression" every value is a double: a comparison gives 1 or 0. The default is "painless". */
  lang?: Language;
}

/**
 * Compiles the part of Painless that pipeline aggregations use. Parameters are doubles. As in Painless, `/` drops
 * the fraction when both sides are integers: integer literals, `int` and `long` values, `Math.round` and `length`.
 */
export function compileExpression(source: string, options: ExpressionOptions = {}): Expression {
  const scope = new Scope(options.names);
  const run = new StatementParser(new Tokens(source), scope, options.lang ?? "painless").script();
  return { evaluate: (params) => run(params) ?? null };
}
