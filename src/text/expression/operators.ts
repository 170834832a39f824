import { asBoolean, asNumber, type Code, derived, type Fault, type Run } from "./code.js";

/** The binary operators, loosest first. */
export const PRECEDENCE: ReadonlyMap<string, number> = new Map(
  ["||", "&&", "== !=", "< <= > >=", "+ -", "* / %"].flatMap((operators, level) =>
    operators.split(" ").map((operator): [string, number] => [operator, level]),
  ),
);

type Operator<T> = (a: Run<number>, b: Run<number>) => Run<T>;

const ARITHMETIC: Readonly<Record<string, Operator<number>>> = {
  "+": (a, b) => (params) => a(params) + b(params),
  "-": (a, b) => (params) => a(params) - b(params),
  "*": (a, b) => (params) => a(params) * b(params),
  "/": (a, b) => (params) => a(params) / b(params),
  "%": (a, b) => (params) => a(params) % b(params),
};

const COMPARISONS: Readonly<Record<string, Operator<boolean>>> = {
  "<": (a, b) => (params) => a(params) < b(params),
  "<=": (a, b) => (params) => a(params) <= b(params),
  ">": (a, b) => (params) => a(params) > b(params),
  ">=": (a, b) => (params) => a(params) >= b(params),
};

export function binary(operator: string, left: Code, right: Code, fault: Fault): Code {
  if (operator in ARITHMETIC) return arithmetic(operator, left, right, fault);
  return derived("boolean", [left, right], left.fault, condition(operator, left, right));
}

function condition(operator: string, left: Code, right: Code): Run<boolean> {
  if (operator in COMPARISONS) return COMPARISONS[operator](asNumber(left), asNumber(right));
  if (operator === "==") return (params) => left.run(params) === right.run(params);
  if (operator === "!=") return (params) => left.run(params) !== right.run(params);
  const [a, b] = [asBoolean(left), asBoolean(right)];
  return operator === "&&" ? (params) => a(params) && b(params) : (params) => a(params) || b(params);
}

function arithmetic(operator: string, left: Code, right: Code, fault: Fault): Code {
  const run = ARITHMETIC[operator](asNumber(left), asNumber(right));
  if (left.type !== "integer" || right.type !== "integer") return derived("number", [left, right], left.fault, run);
  const divides = operator === "/" || operator === "%";
  return derived("integer", [left, right], left.fault, (params) => {
    const value = run(params);
    if (divides && !Number.isFinite(value)) throw fault("an integer is divided by zero");
    // Adding 0 turns -0, which is no integer, into 0.
    return Math.trunc(value) + 0;
  });
}

export function unary(operator: string, operand: Code, fault: Fault): Code {
  if (operator === "!") {
    const test = asBoolean(operand);
    return derived("boolean", [operand], fault, (params) => !test(params));
  }
  const value = asNumber(operand);
  const type = operand.type === "integer" ? "integer" : "number";
  if (operator === "+") return derived(type, [operand], fault, value);
  const zero = type === "integer" ? 0 : -0;
  return derived(type, [operand], fault, (params) => zero - value(params));
}

export function choice(test: Code, yes: Code, no: Code): Code {
  const holds = asBoolean(test);
  const type = yes.type === no.type ? yes.type : "unknown";
  return derived(type, [test, yes, no], test.fault, (params) => (holds(params) ? yes : no).run(params));
}

export function orElse(value: Code, fallback: Code): Code {
  return derived("unknown", [value, fallback], value.fault, (params) => value.run(params) ?? fallback.run(params));
}

/** Java's narrowing of a double: towards zero, held at the type's ends, and 0 for NaN. */
export function narrow(value: number, bits: 32 | 64): number {
  const limit = bits === 32 ? 2 ** 31 : 2 ** 63;
  return Math.max(-limit, Math.min(limit - 1, Math.trunc(value))) || 0;
}

function numericCast(type: Code["type"], convert: (value: number) => number): (operand: Code) => Code {
  return (operand) => {
    const value = asNumber(operand);
    return derived(type, [operand], operand.fault, (params) => convert(value(params)));
  };
}

/** The types that a cast or a declaration may name. */
export const CASTS: ReadonlyMap<string, (operand: Code) => Code> = new Map([
  ["double", numericCast("number", (value) => value)],
  ["float", numericCast("number", Math.fround)],
  ["long", numericCast("integer", (value) => narrow(value, 64))],
  ["int", numericCast("integer", (value) => narrow(value, 32))],
  ["boolean", (operand) => derived("boolean", [operand], operand.fault, asBoolean(operand))],
  ["def", (operand) => ({ ...operand, type: "unknown" })],
]);
