import { type Field, parseValue } from "./field-types.js";
import { type Input, type Json, Refusal, type Value } from "./values.js";

export interface Doc {
  id: string | undefined;
  /** What the document adds to a `doc_count`. */
  weight: number;
  values: Map<string, Value[]>;
}

export interface Corpus {
  fields: Map<string, Field>;
  docs: Doc[];
}

type Leaf = [path: string, input: Input | null];

function leavesOf(value: unknown, path: string): Leaf[] {
  if (value === undefined) return [];
  if (Array.isArray(value)) return value.flatMap((item) => leavesOf(item, path));
  if (typeof value !== "object" || value === null || value instanceof Date) return [[path, value as Input | null]];
  return Object.entries(value).flatMap(([name, item]) => leavesOf(item, path ? `${path}.${name}` : name));
}

function mappedFields(parent: Field, prefix: string): [string, Field][] {
  return Object.entries({ ...parent.properties, ...parent.fields }).flatMap(([name, field]) => {
    const below = mappedFields(field, `${prefix}${name}.`);
    return field.type === undefined || field.type === "object" ? below : [[prefix + name, field], ...below];
  });
}

function inferredFields(leaves: Leaf[], mapped: Map<string, Field>): [string, Field][] {
  const properties: Record<string, Field> = Object.create(null);
  for (const [path, input] of leaves) {
    if (input === null || mapped.has(path)) continue;
    if (typeof input === "string") {
      properties[path] ??= { type: "keyword", words: true, fields: { keyword: { type: "keyword" } } };
    } else if (typeof input === "boolean") properties[path] ??= { type: "boolean" };
    else if (input instanceof Date) properties[path] ??= { type: "date" };
    else properties[path] ??= { type: "long" };
    const fraction = typeof input === "number" && !Number.isInteger(input);
    if (fraction && properties[path].type === "long") properties[path] = { type: "double" };
  }
  return mappedFields({ properties }, "");
}

function indexed(field: Field, given: Input | null): Value | undefined {
  const input = given ?? field.null_value;
  if (input === undefined || String(input).length > (field.ignore_above ?? Infinity)) return undefined;
  try {
    return parseValue(field, input);
  } catch (error) {
    if (error instanceof Refusal && field.ignore_malformed) return undefined;
    throw error;
  }
}

function valuesOf(leaves: Leaf[], fields: Map<string, Field>): Map<string, Value[]> {
  const values = new Map<string, Value[]>();
  for (const [path, input] of leaves) {
    const multiFields = Object.keys(fields.get(path)?.fields ?? {}).map((name) => `${path}.${name}`);
    for (const name of [path, ...multiFields]) {
      const field = fields.get(name);
      const value = field && indexed(field, input);
      const held = values.get(name) ?? [];
      // Keywords and addresses are sets, while numbers keep their repeats.
      const repeated = (field?.type === "keyword" || field?.type === "ip") && held.includes(value as Value);
      if (value !== undefined && !repeated) values.set(name, [...held, value]);
    }
  }
  return values;
}

export function readCorpus(mappings: Field, sources: readonly Json[]): Corpus {
  const leaves = sources.map(({ _id, _doc_count, ...source }) => leavesOf(source, ""));
  const mapped = new Map(mappedFields(mappings, ""));
  const fields = new Map([...mapped, ...inferredFields(leaves.flat(), mapped)]);
  const docs = sources.map((source, position) => ({
    id: source._id === undefined ? undefined : String(source._id),
    weight: Number(source._doc_count ?? 1),
    values: valuesOf(leaves[position], fields),
  }));
  return { fields, docs };
}

export function countOf(docs: Doc[]): number {
  return docs.reduce((count, doc) => count + doc.weight, 0);
}
