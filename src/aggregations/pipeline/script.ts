import * as v from "valibot";
import { at, quote, TermwiseError } from "../../errors.js";
import { anyObject, check, choice, custom, entriesOf, inside, options, text } from "../../schema.js";
import { compileExpression, type ScriptValue } from "../../text/expression/index.js";

const schema = options({
  source: text,
  lang: v.optional(choice(["painless", "expression"])),
  params: v.optional(anyObject, {}),
});

const parameter = custom<number | boolean | null>(
  "a number or a boolean",
  (value) => value === null || ["number", "boolean"].includes(typeof value),
);

export interface Script {
  source: string;
  lang?: "painless" | "expression";
  params: [name: string, value: number | boolean | null][];
  /** Set the variables here, and then call `run`. */
  scope: Map<string, ScriptValue>;
  run(): ScriptValue;
}

/** Compiles a `script` option, which may read `variables` and its own params. */
export function parseScript(given: unknown, variables: readonly string[], outer: string): Script {
  const place = inside(outer, "script");
  const { source, lang, ...rest } = check(schema, typeof given === "string" ? { source: given } : given, place);
  const params = entriesOf(rest.params).map(([name, value]): Script["params"][number] => [
    name,
    check(parameter, value, inside(inside(place, "params"), name)),
  ]);
  const scope = new Map<string, ScriptValue>(params);
  const { evaluate } = at(place, () => compileExpression(source, { lang, names: [...variables, ...scope.keys()] }));
  return { source, lang, params, scope, run: () => evaluate(scope) };
}

export function wrongResult(value: unknown, wanted: string): never {
  throw new TermwiseError("script_exception", `the script gave ${quote(value)}, and ${wanted} is needed`);
}
