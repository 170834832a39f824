import { formatAddress } from "./addresses.js";
import type { Corpus, Doc } from "./corpus.js";
import { type Field, isFloat, parseValue } from "./field-types.js";
import { objectsIn } from "./objects.js";
import { select } from "./queries.js";
import { compareValues, type Input, type Json, listOf, Refusal, type Value } from "./values.js";

interface Nested {
  path: string;
  filter?: Json;
  nested?: Nested;
}

interface Options {
  order?: string;
  mode?: string;
  missing?: Input;
  unmapped_type?: string;
  nested?: Nested;
}

/** Null is a term that is missing. */
type Key = Value | null;

export interface Criterion {
  field: Field;
  keyOf(doc: Doc): Key;
  parse(input: Input | null): Key;
  compare(a: Key, b: Key): number;
  show(key: Key): unknown;
}

export const safely = (value: bigint): number | string =>
  Number.isSafeInteger(Number(value)) ? Number(value) : String(value);

export function shortFloat(value: number): number {
  const spellings = [1, 2, 3, 4, 5, 6, 7, 8, 9].map((digits) => Number(value.toPrecision(digits)));
  return spellings.find((short) => Math.fround(short) === value) ?? value;
}

export const isSinglePrecision = ({ type }: Field): boolean => type === "float" || type === "half_float";

function holders(docs: Doc[], nested: Nested | undefined, corpus: Corpus): Doc[] {
  if (!nested) return docs;
  const objects = docs.flatMap((doc) => objectsIn(doc, nested.path));
  return holders(select(objects, nested.filter, corpus), nested.nested, corpus);
}

function combine(values: Value[], mode: string, field: Field): Value {
  const sorted = values.toSorted(compareValues);
  if (mode === "min" || mode === "max" || values.length === 1) return sorted.at(mode === "min" ? 0 : -1) as Value;
  const middle = sorted.slice((sorted.length - 1) >> 1, (sorted.length >> 1) + 1);
  if (mode === "median" && middle.length === 1) return middle[0];
  const parts = mode === "median" ? middle : values;
  const rough = parts.reduce<number>((sum, value) => sum + Number(value), 0);
  if (isFloat(field)) return mode === "sum" ? rough : rough / parts.length;
  const unsigned = field.type === "unsigned_long";
  const sum = (unsigned ? BigInt.asUintN : BigInt.asIntN)(
    64,
    (parts as bigint[]).reduce((total, value) => total + value),
  );
  if (mode === "sum") return sum;
  const [mean, most] = [
    BigInt(Math.round((mode === "avg" ? Number(sum) : rough) / parts.length)),
    2n ** (unsigned ? 64n : 63n) - 1n,
  ];
  return mean > most ? most : mean;
}

function endsOf(field: Field): [Key, Key] {
  if (field.type === "keyword" || field.type === "ip") return [null, null];
  if (isFloat(field)) return [-Infinity, Infinity];
  return field.type === "unsigned_long" ? [0n, 2n ** 64n - 1n] : [-(2n ** 63n), 2n ** 63n - 1n];
}

function criterionOf(name: string, options: Options, corpus: Corpus): Criterion {
  const field = corpus.fields.get(name) ?? { type: options.unmapped_type };
  const sign = options.order === "desc" ? -1 : 1;
  const { mode = sign < 0 ? "max" : "min", missing = "_last" } = options;
  const picksOne = mode === "min" || mode === "max";
  if (!field.type || field.fielddata === false) throw new Refusal(`cannot sort on ${name}`);
  if (!picksOne && endsOf(field)[0] === null) throw new Refusal(`${mode} of terms`);
  const asFloats = isSinglePrecision(field) && picksOne;
  const read = (input: Input): Value => {
    if (isFloat(field)) return asFloats ? Math.fround(Number(input)) : Number(input);
    return endsOf(field)[0] !== null && /^-?\d+$/.test(String(input))
      ? BigInt(input as string)
      : parseValue(field, input);
  };
  const side = missing === "_first" ? -1 : 1;
  const filler = missing === "_first" || missing === "_last" ? endsOf(field)[Number(side === sign)] : read(missing);
  return {
    field,
    keyOf(doc) {
      const all = holders([doc], options.nested, corpus).flatMap(({ values }) =>
        (values.get(name) ?? []).toSorted(compareValues),
      );
      const values = all.filter((value) => field.kept?.has(value) ?? true);
      return values.length === 0 ? filler : combine(values, mode, field);
    },
    parse: (input) => (input === null ? filler : read(input)),
    compare: (a, b) =>
      a === null || b === null ? side * (Number(a === null) - Number(b === null)) : sign * compareValues(a, b),
    show(key) {
      if (typeof key === "bigint") return field.type === "ip" ? formatAddress(key) : safely(key);
      if (typeof key !== "number") return key;
      return !Number.isFinite(key) ? String(key) : asFloats ? shortFloat(key) : key;
    },
  };
}

export function criteriaOf(sort: unknown, corpus: Corpus): Criterion[] {
  return listOf(sort as string | Record<string, string | Options>).flatMap((entry) =>
    Object.entries(typeof entry === "string" ? { [entry]: {} } : entry).map(([name, options]) =>
      criterionOf(name, typeof options === "string" ? { order: options } : options, corpus),
    ),
  );
}

/** The documents that come after `after`, in order and with their keys. Of two that tie, the earlier goes first. */
export function ranked(docs: Doc[], criteria: Criterion[], after?: (Input | null)[]): { doc: Doc; keys: Key[] }[] {
  const compare = (a: Key[], b: Key[]): number =>
    criteria.reduce((order, each, at) => order || each.compare(a[at], b[at]), 0);
  const start = after?.map((input, at) => criteria[at].parse(input));
  return docs
    .map((doc) => ({ doc, keys: criteria.map((criterion) => criterion.keyOf(doc)) }))
    .filter(({ keys }) => !start || compare(keys, start) > 0)
    .sort((a, b) => compare(a.keys, b.keys) || a.doc.position - b.doc.position);
}
