import fc from "fast-check";
import { expect, test } from "vitest";
import { compileExpression, type ScriptValue } from "../../src/text/expression/index.js";
import { refusal, textOf } from "./reference.js";

const params = new Map<string, ScriptValue>([
  ["a", 7],
  ["b", 2],
  ["it's", 1],
  ["__proto__", 5],
  ["key", "red"],
  ["values", [1, 2, 3, 6]],
]);
const run = (source: string) => compileExpression(source).evaluate(params);
const over = (values: number[], call: string) =>
  compileExpression(`MovingFunctions.${call}`).evaluate(new Map([["values", Float64Array.from(values)]]));

test.each<[string, ScriptValue]>([
  ["params.a / params['b'] * 100", 350],
  ["return a - b - 1;", 4],
  ["params['it\\'s'] + params.__proto__ + params.get(\"b\")", 8],
  ["1L + 2d + .5 + 1e2 + 0x1f + 010", 142.5],
  ["0.1f", Math.fround(0.1)],
  ["-7 / 2", -3],
  ["7 / 2.0 + (double) 1 / 2", 4],
  ["a / 0", Infinity],
  ["(int) 1e12 + (long) -2.9 + (int) Double.NaN", 2 ** 31 - 3],
  ["Math.round(a / 3 * 100) / 100.0", 2.33],
  ["Math.round(a / 3 * 100) / 100", 2],
  ["Math.rint(2.5) + Math.rint(3.5) + Math.IEEEremainder(7, 2) + Math.copySign(1, -2)", 4],
  ["Math.max(a, Math.pow(b, 3)) + sqrt(4)", 10],
  ["a > 5 && !(b >= 3) || params.none > 1", true],
  ["params.none == null ? 0 : params.none / 2", 0],
  ["params.none ?: 3", 3],
  ["params.key == 'red' && a != b", true],
  ["Double.isNaN(0.0 / 0) && !a.isNaN()", true],
  ["if (b == 0) { return 0 } else if (a < b) return 1; else { return a / b }", 3.5],
  ["if (a < b) { return 1 }", null],
  ["if (a > b) { return null } return 1", null],
  ["/* ratio */ double r = a / b; if (r > 1) { r -= 1; } r // done", 2.5],
  ["values[0] + values[-1] + values.length / 3", 8],
])("%s", (source, value) => {
  expect(run(source)).toBe(value);
});

test("needs only the parameters that it reads", () => {
  const compile = (names: string[]) => () =>
    compileExpression("def t = params.x; t + y + params['x'] + Math.PI", { names });
  expect(compile(["x", "y"])).not.toThrow();
  expect(compile(["x"])).toThrow('unknown variable "y"');
  expect(compile(["y"])).toThrow('unknown parameter "x"');
});

test("Lucene's expressions have only doubles", () => {
  const evaluate = (source: string) => compileExpression(source, { lang: "expression" }).evaluate(params);
  expect(["1 / 2", "a > b", "(a < b) + (b ? 3 : 4)", "!a || 0"].map(evaluate)).toEqual([0.5, 1, 3, 0]);
});

test.each([
  ["Math.sqr(a)", 'at character 6: unknown member of Math "sqr"; did you mean "sqrt"?'],
  ["param.a", 'unknown name "param"; did you mean "params"?'],
  ["params.totl", 'unknown parameter "totl"; did you mean "total"?'],
  ["1 + Total", 'at character 5: unknown variable "Total"; did you mean "total"?'],
  ["Math.constructor(1)", "unknown member of Math"],
  ["Math.max(1)", "max takes 2 arguments, not 1"],
  ["(a + 1", 'at the end: expected ")"'],
  ["", "expected a value"],
  ["a; a", "this value is never used"],
  ["a = 1", "not a declared variable"],
  ["1 && true", "expected true or false"],
  ["for (;;) {}", '"for" is not supported'],
  ["a /* b", "the comment is never closed"],
  ["(".repeat(9000), "nests more than 200 deep"],
  ["!".repeat(9000), "nests more than 200 deep"],
  ["if (true) ".repeat(5000), "nests more than 200 deep"],
  ["a + ".repeat(9000), "more than 1000 operations"],
  [`a${".doubleValue()".repeat(4000)}`, "more than 1000 operations"],
  [" ".repeat(70_000), "up to 65535 characters"],
])("refusal %#", (source, message) => {
  const error = refusal(() => compileExpression(source, { names: ["a", "total"] }));
  expect([error?.type, error?.message]).toEqual(["script_exception", expect.stringContaining(message)]);
});

test("runs at its limits", () => {
  expect(run(`${"a + ".repeat(990)}a`)).toBe(991 * 7);
  expect(run(`${"abs(0 + 1 * ".repeat(195)}a${")".repeat(195)}`)).toBe(7);
});

test.each([
  ["1 + params.none", "at character 5: expected a number, not null"],
  ["a ? 1 : 2", "expected true or false, not 7"],
  ["1 % 0", "at character 3: an integer is divided by zero"],
  ["values[4]", "no index 4 in an array of length 4"],
  ["MovingFunctions.sum(a)", "expected an array, not 7"],
  ["MovingFunctions.holtWinters(values, 0.5, 0.5, 0.5, 3, false)", "take 6 values, and the window has 4"],
  ["MovingFunctions.holtWinters(values, 0.5, 0.5, 0.5, 0, false)", "the period must be"],
])("%s fails when run", (source, message) => {
  expect(() => run(source)).toThrow(message);
});

test.each([
  ["max(values)", 6, NaN],
  ["min(values)", 1, NaN],
  ["sum(values)", 12, 0],
  ["unweightedAvg(values)", 3, NaN],
  ["stdDev(values, MovingFunctions.unweightedAvg(values))", Math.sqrt(3.5), NaN],
  ["linearWeightedAvg(values)", 38 / 11, NaN],
  ["ewma(values, 0.5)", 4.125, NaN],
  ["holt(values, 0.5, 0.5)", 4.46875, NaN],
  // Level 1.5 and seasons 2/3, 4/3; then levels 23/12, 163/48, trends 5/24, 27/32, and a third season of 13/12.
  ["holtWinters(values, 0.5, 0.5, 0.5, 2, false)", 163 / 48 + 27 / 32 + 13 / 12, NaN],
  // Levels 3 and 33/8, trends 3/4 and 15/16, and a third season of 4/3.
  ["holtWinters(values, 0.5, 0.5, 0.5, 2, true)", 6.75, NaN],
])("MovingFunctions.%s", (call, value, ofNothing) => {
  expect(over([1, 2, 3, 6], call)).toBeCloseTo(value, 8);
  expect(over([], call)).toBe(ofNothing);
  expect(over([NaN, NaN, NaN, NaN], call)).toBe(ofNothing);
});

test("moving sums skip gaps, and keep small terms and infinities", () => {
  expect(over([1, NaN, 3], "unweightedAvg(values)")).toBe(2);
  expect(over(Array(10).fill(0.1), "sum(values)")).toBe(1);
  expect(over([Infinity, 1], "sum(values)")).toBe(Infinity);
});

test("any text runs or is refused with a script_exception", () => {
  const words = "a|1|0|2.5|params.b|values|.length|Math.|abs|null|true|if (|else |return |def x = |x|(int)|'s'|&&|==";
  const property = fc.property(textOf([...words.split("|"), ..."+-*/%<!?:()[]{};,.= '\\😀"], 8), (source) => {
    expect([undefined, "script_exception"]).toContain(refusal(() => run(source))?.type);
  });
  fc.assert(property, { seed: 1, numRuns: 20_000 });
});
