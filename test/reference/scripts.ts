import { exactSum } from "./exact.js";
import { unsupported } from "./values.js";

export type Script = string | { source: string; params?: Record<string, number> };

/** Booleans are 1 and 0, and every number is a double. */
type Operator = (a: number, b: number) => number | boolean;

/** From the loosest binding to the tightest. */
const LEVELS: Record<string, Operator>[] = [
  { "||": (a, b) => a || b },
  { "&&": (a, b) => a && b },
  { "==": (a, b) => a === b, "!=": (a, b) => a !== b },
  { "<": (a, b) => a < b, "<=": (a, b) => a <= b, ">": (a, b) => a > b, ">=": (a, b) => a >= b },
  { "+": (a, b) => a + b, "-": (a, b) => a - b },
  { "*": (a, b) => a * b, "/": (a, b) => a / b, "%": (a, b) => a % b },
];

const mean = (values: number[]): number => exactSum(values) / values.length;

const MOVING: Record<string, (values: number[], parameter: number) => number> = {
  min: (values) => (values.length > 0 ? Math.min(...values) : Number.NaN),
  max: (values) => (values.length > 0 ? Math.max(...values) : Number.NaN),
  sum: exactSum,
  unweightedAvg: mean,
  stdDev: (values, average) => Math.sqrt(mean(values.map((value) => (value - average) ** 2))),
  // Elasticsearch starts the total weight at 1.
  linearWeightedAvg: (values) =>
    values.length > 0
      ? exactSum(values.map((value, at) => value * (at + 1))) / (1 + (values.length * (values.length + 1)) / 2)
      : Number.NaN,
  ewma: (values, alpha) =>
    values.length > 0 ? values.reduce((average, value) => value * alpha + average * (1 - alpha)) : Number.NaN,
};

/** Evaluates a script while reading it. `window` is what `moving_fn` calls `values`. */
export function evaluate(script: Script, variables: Record<string, number>, window: number[] = []): number {
  const { source, params } = typeof script === "string" ? { source: script, params: {} } : script;
  const tokens: string[] = source.match(/[\w.]+|[<>=!]=|&&|\|\||\S/g) ?? [];
  const take = (token: string): boolean => tokens[0] === token && tokens.shift() !== undefined;
  const parenthesised = (): number[] => {
    const values = [conditional()];
    while (take(",")) values.push(conditional());
    return take(")") ? values : unsupported(`the script ${source}`);
  };
  const operand = (): number => {
    if (take("-")) return -operand();
    if (take("!")) return Number(!operand());
    if (take("(")) return parenthesised()[0];
    if (take("values")) return Number.NaN;
    const token = tokens.shift() ?? "";
    if (/^\d/.test(token)) return Number(token);
    const [owner, name] = token.split(".");
    if (owner === "params") return { ...params, ...variables }[name] ?? unsupported(`the variable ${name}`);
    const inputs = take("(") ? parenthesised() : unsupported(`the script ${source}`);
    return owner === "Math" ? Math[name as "max"](...inputs) : MOVING[name](window, inputs[1]);
  };
  const binary = (level: number): number => {
    if (level === LEVELS.length) return operand();
    let value = binary(level + 1);
    while (tokens[0] in LEVELS[level])
      value = Number(LEVELS[level][tokens.shift() as string](value, binary(level + 1)));
    return value;
  };
  const conditional = (): number => {
    const test = binary(0);
    if (!take("?")) return test;
    const [yes, no] = [conditional(), take(":") ? conditional() : unsupported(`the script ${source}`)];
    return test ? yes : no;
  };
  const result = conditional();
  return tokens.length === 0 ? result : unsupported(`the script ${source}`);
}
