import { distance } from "fastest-levenshtein";
import * as v from "valibot";
import { type ErrorType, escapeControls, quote, TermwiseError } from "./errors.js";

export type Schema<Output> = v.GenericSchema<unknown, Output>;

export function isObject(value: unknown): value is Record<string, unknown> {
  if (typeof value !== "object" || value === null) return false;
  const prototype = Object.getPrototypeOf(value);
  return prototype === Object.prototype || Object.prototype.toString.call(value) === "[object Object]";
}

/** An object's own entries, without those set to undefined. */
export function entriesOf(object: object): [string, unknown][] {
  return Object.entries(object).filter(([, value]) => value !== undefined);
}

/** Sets a property under a user's name, which may be `__proto__`. */
export function setOwn(object: Record<string, unknown>, name: string, value: unknown): void {
  if (name === "__proto__")
    Object.defineProperty(object, name, { value, enumerable: true, writable: true, configurable: true });
  else object[name] = value;
}

/** The end of a message about an unknown name, which offers the nearest known one. */
export function suggestion(name: string, known: Iterable<string>): string {
  const wanted = name.slice(0, 100).toLowerCase();
  let nearest: string | undefined;
  let least = Infinity;
  for (const candidate of known) {
    const folded = candidate.toLowerCase();
    // A name that lacks a whole word, as `interval` does, is as near as one with two typos.
    const edits = Math.min(distance(wanted, folded), folded.split(/[_.]/).includes(wanted) ? 2 : Infinity);
    if (edits < least) [nearest, least] = [candidate, edits];
  }
  return nearest === undefined ? "" : `; the nearest known one is ${quote(nearest)}`;
}

/** A place in a request or a mapping, one step further in. */
export function inside(place: string, step: string | number): string {
  if (typeof step === "number") return `${place}[${step}]`;
  if (!/^[\p{L}\p{N}_@#$.-]{1,120}$/u.test(step)) return `${place}[${quote(step)}]`;
  return place === "" ? step : `${place}.${step}`;
}

/** A value that passes `test`. `wanted` completes "expected …". */
export function custom<Output>(wanted: string, test: (value: unknown) => boolean): Schema<Output> {
  return v.custom<Output>(test, (issue) => `expected ${wanted}, got ${quote(issue.input)}`) as Schema<Output>;
}

export const anyObject: Schema<Record<string, unknown>> = custom("an object", isObject);

/** An object with these entries and no others. */
export function options<const Entries extends v.ObjectEntries>(
  entries: Entries,
): Schema<v.InferOutput<v.ObjectSchema<Entries, undefined>>> {
  const unknownName = (value: object): string | undefined =>
    entriesOf(value).find(([name]) => !Object.hasOwn(entries, name))?.[0];
  const known = v.check(
    (value: Record<string, unknown>) => unknownName(value) === undefined,
    ({ input }) => {
      const name = unknownName(input) ?? "";
      return `unknown option ${quote(name)}${suggestion(name, Object.keys(entries))}`;
    },
  );
  return v.pipe(anyObject, known, v.object(entries) as never) as never;
}

const DECIMAL = /^[+-]?(\d+(\.\d*)?|\.\d+)([eE][+-]?\d+)?$/;

/** The number that a value is or spells, or NaN. */
export function toNumber(value: unknown): number {
  if (typeof value === "number" || typeof value === "bigint") return Number(value);
  return typeof value === "string" && DECIMAL.test(value.trim()) ? Number(value) : NaN;
}

/** As in Elasticsearch, numbers and booleans may come as strings. */
export function number(wanted: string = "a number", test: (value: number) => boolean = () => true): Schema<number> {
  const valid = (value: unknown): boolean => Number.isFinite(toNumber(value)) && test(toNumber(value));
  return v.pipe(custom<unknown>(wanted, valid), v.transform(toNumber));
}

export function integer(min: number, max: number = Number.MAX_SAFE_INTEGER): Schema<number> {
  const wanted = max === Number.MAX_SAFE_INTEGER ? `an integer of at least ${min}` : `an integer from ${min} to ${max}`;
  return number(wanted, (value) => Number.isInteger(value) && value >= min && value <= max);
}

export const flag: Schema<boolean> = v.pipe(
  custom<unknown>("true or false", (value) => typeof value === "boolean" || value === "true" || value === "false"),
  v.transform((value) => value === true || value === "true"),
);

export const text: Schema<string> = custom("a string", (value) => typeof value === "string");

/** One of these words, in any letter case. */
export function choice<const Word extends string>(words: readonly Word[]): Schema<Word> {
  const known = (value: unknown): boolean => typeof value === "string" && words.includes(value.toLowerCase() as Word);
  return v.pipe(
    custom<string>(`one of ${words.join(", ")}`, known),
    v.transform((word) => word.toLowerCase() as Word),
  );
}

export type Scalar = string | number | bigint | boolean | Date;

export function isScalar(value: unknown): value is Scalar {
  const type = typeof value;
  return type === "string" || type === "number" || type === "bigint" || type === "boolean" || value instanceof Date;
}

export const scalar: Schema<Scalar> = custom("a string, a number or a boolean", isScalar);

export function list<Item>(item: Schema<Item>): Schema<Item[]> {
  return v.pipe(custom<unknown[]>("an array", Array.isArray), v.array(item));
}

/** Validates a value, or throws an error that names the place of the first fault. */
export function check<Output>(
  schema: Schema<Output>,
  value: unknown,
  place: string,
  type: ErrorType = "parsing_exception",
): Output {
  const result = v.safeParse(schema, value, { abortEarly: true });
  if (result.success) return result.output;
  const [issue] = result.issues;
  const where = (issue.path ?? []).reduce((outer, { key }) => inside(outer, key as string | number), place);
  const cause = issue.path && issue.input === undefined ? "is required" : escapeControls(issue.message);
  throw new TermwiseError(type, where === "" ? cause : `${where}: ${cause}`);
}

/** The one entry of an object such as `{ term: … }` or `{ field: … }`. */
export function onlyEntry(value: unknown, place: string, what: string): [string, unknown] {
  const entries = entriesOf(check(anyObject, value, place));
  if (entries.length === 1) return entries[0];
  const found =
    entries.length === 0
      ? "none"
      : entries
          .slice(0, 3)
          .map(([name]) => quote(name))
          .join(" and ");
  throw new TermwiseError("parsing_exception", `${place}: expected one ${what}, got ${found}`);
}
