/** Keywords are strings, floats are numbers, and every other type is a bigint. */
export type Value = string | number | bigint;

/** A value as a document or a request spells it. */
export type Input = string | number | bigint | boolean | Date;

export type Json = Record<string, unknown>;

/** One character a byte, so that `<` compares UTF-8 bytes. */
function bytesOf(text: string): string {
  return /^[ -~]*$/.test(text) ? text : Buffer.from(text).toString("latin1");
}

export function comparePlain(a: Value, b: Value): number {
  return a < b ? -1 : a > b ? 1 : 0;
}

export function compareValues(a: Value, b: Value): number {
  if (typeof a === "string" && typeof b === "string") return comparePlain(bytesOf(a), bytesOf(b));
  if (a === 0 && b === 0) return comparePlain(1 / a, 1 / b);
  return comparePlain(a, b);
}

/** A key for maps and sets, which would otherwise merge -0 with 0. */
export function identity(value: Value): Value {
  return Object.is(value, -0) ? "-0" : value;
}

export function distinct<T extends Value>(values: T[]): T[] {
  return values.length < 2 ? values : [...new Map(values.map((value) => [identity(value), value])).values()];
}

export function listOf<T>(value: T | T[] | undefined): T[] {
  return value === undefined ? [] : Array.isArray(value) ? value : [value];
}

export function onlyEntry<T>(object: Record<string, T>): [string, T] {
  const entries = Object.entries(object).filter(([name]) => name !== "boost" && name !== "_name");
  if (entries.length !== 1) throw new Error(`expected one entry, got [${Object.keys(object)}]`);
  return entries[0];
}

export function unsupported(what: string): never {
  throw new Error(`the reference does not cover ${what}`);
}

/** A request that the engine must refuse too. */
export class Refusal extends Error {}
