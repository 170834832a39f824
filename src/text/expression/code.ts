import { quote, type TermwiseError } from "../../errors.js";

export type ScriptValue = number | boolean | string | null | readonly number[] | Float64Array;
type Params = ReadonlyMap<string, ScriptValue>;
export type Run<T> = (params: Params) => T;

/** Makes the error for a fault at one place in the script. */
export type Fault = (cause: string) => TermwiseError;

/** A compiled expression, with what is known of its value before it runs. */
export interface Code {
  run: Run<ScriptValue>;
  /** An integer is held in a double like any number, but divides without a fraction. */
  type: "integer" | "number" | "boolean" | "unknown";
  /** How deep its closures call each other. */
  depth: number;
  fault: Fault;
}

export function derived(type: Code["type"], operands: readonly Code[], fault: Fault, run: Run<ScriptValue>): Code {
  return { run, type, fault, depth: 1 + Math.max(0, ...operands.map((operand) => operand.depth)) };
}

export function constant(type: Code["type"], value: ScriptValue, fault: Fault): Code {
  return derived(type, [], fault, () => value);
}

export function asNumber({ run, type, fault }: Code): Run<number> {
  if (type === "integer" || type === "number") return run as Run<number>;
  if (type === "boolean") throw fault("expected a number, not true or false");
  return (params) => {
    const value = run(params);
    if (typeof value !== "number") throw fault(`expected a number, not ${quote(value)}`);
    return value;
  };
}

export function asBoolean({ run, type, fault }: Code): Run<boolean> {
  if (type === "boolean") return run as Run<boolean>;
  if (type !== "unknown") throw fault("expected true or false, not a number");
  return (params) => {
    const value = run(params);
    if (typeof value !== "boolean") throw fault(`expected true or false, not ${quote(value)}`);
    return value;
  };
}

export function asArray({ run, fault }: Code): Run<readonly number[] | Float64Array> {
  return (params) => {
    const value = run(params);
    if (typeof value !== "object" || value === null) throw fault(`expected an array, not ${quote(value)}`);
    return value;
  };
}
