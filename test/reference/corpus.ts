import { type Field, parseValue } from "./field-types.js";
import { distinct, type Input, type Json, listOf, Refusal, type Value } from "./values.js";

export interface Doc {
  id: string | undefined;
  /** What the document adds to a `doc_count`. */
  weight: number;
  values: Map<string, Value[]>;
  /** The whole values of its text fields. */
  texts: Map<string, Value[]>;
  /** Rises in the order in which documents and objects were added. */
  position: number;
  source: Json;
  /** The nested field that it is an object of, or "", and the document that holds it. */
  space: string;
  holder: Doc | undefined;
  objects: Doc[];
  relation?: { name: string; parent?: string };
}

export interface Corpus {
  fields: Map<string, Field>;
  /** All the documents of the space at hand. */
  docs: Doc[];
  roots: Doc[];
  join: string;
  /** The name of each kind of child's parent. */
  parentNames: Map<string, string>;
  storesSource: boolean;
  /** The request's query and post_filter, which may ask for inner hits. */
  queries: (Json | undefined)[];
}

type Leaf = [path: string, input: Input | null];

/** The values at `stops` are left whole. */
function leavesOf(value: unknown, path: string, stops: string[]): Leaf[] {
  if (value === undefined) return [];
  if (Array.isArray(value)) return value.flatMap((item) => leavesOf(item, path, stops));
  if (typeof value !== "object" || value === null || value instanceof Date || stops.includes(path))
    return [[path, value as Input | null]];
  return Object.entries(value).flatMap(([name, item]) => leavesOf(item, path ? `${path}.${name}` : name, stops));
}

/** Text and relations are read as keywords. */
function asKeyword(field: Field): Field {
  if (field.type === "join") return { ...field, type: "keyword" };
  return /text/.test(String(field.type)) ? { fielddata: false, ...field, type: "keyword", words: true } : field;
}

function mappedFields(parent: Field, prefix: string): [string, Field][] {
  return Object.entries({ ...parent.properties, ...parent.fields }).flatMap(([name, field]) => {
    const below = mappedFields(field, `${prefix}${name}.`);
    return field.type === undefined || field.type === "object" ? below : [[prefix + name, asKeyword(field)], ...below];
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

/** Which words of a text field pass its frequency filter. */
function keptWords(
  { min = 0, max = 1, min_segment_size = 0 }: NonNullable<Field["fielddata_frequency_filter"]>,
  lists: Value[][],
): Set<Value> {
  const docCount = lists.filter((words) => words.length > 0).length;
  const [least, most] = [min, max].map((bound) => Math.floor(bound > 1 ? bound : bound * docCount));
  const passes = (count: number): boolean => docCount < min_segment_size || (count >= least && count <= most);
  return new Set(distinct(lists.flat()).filter((word) => passes(lists.filter((words) => words.includes(word)).length)));
}

function indexValues(doc: Doc, leaves: Leaf[], fields: Map<string, Field>): void {
  doc.values = valuesOf(leaves, fields);
  for (const [name, whole] of doc.values) {
    if (fields.get(name)?.fielddata === undefined) continue;
    doc.texts.set(name, whole);
    doc.values.set(name, distinct(whole.flatMap(wordsOf)));
  }
}

export function readCorpus(mappings: Field, sources: readonly Json[]): Corpus {
  const declared = mappedFields(mappings, "");
  const nested = declared.filter(([, { type }]) => type === "nested").map(([path]) => path);
  const [join = "", { relations = {} } = {}] = declared.find(([, field]) => field.relations) ?? [];
  const leaves = new Map<Doc, Leaf[]>();
  const read = (source: Json, space: string, holder?: Doc): Doc => {
    const doc: Doc = {
      id: undefined,
      weight: 1,
      values: new Map(),
      texts: new Map(),
      position: leaves.size,
      space,
      holder,
      objects: [],
      source,
    };
    leaves.set(doc, []);
    for (const [path, input] of leavesOf(
      source,
      space,
      [join, ...nested].filter((stop) => stop !== space),
    )) {
      if (path === join && input !== null)
        doc.relation = typeof input === "string" ? { name: input } : (input as never);
      if (!nested.includes(path)) leaves.get(doc)?.push([path, path === join ? (doc.relation?.name ?? null) : input]);
      else if (input !== null) doc.objects.push(read(input as never, path, doc));
    }
    return doc;
  };
  const docs = sources.map(({ _id, _doc_count, ...source }) =>
    Object.assign(read(source, ""), {
      id: _id === undefined ? undefined : String(_id),
      weight: Number(_doc_count ?? 1),
    }),
  );
  const mapped = new Map(declared.filter(([path]) => !nested.includes(path)));
  const fields = new Map([...mapped, ...inferredFields([...leaves.values()].flat(), mapped)]);
  for (const [doc, own] of leaves) indexValues(doc, own, fields);
  for (const [name, field] of fields) {
    const filter = field.fielddata_frequency_filter;
    if (filter)
      field.kept = keptWords(
        filter,
        [...leaves.keys()].map(({ values }) => values.get(name) ?? []),
      );
  }
  const parentNames = new Map(
    Object.entries(relations).flatMap(([parent, children]) => listOf(children).map((child) => [child, parent])),
  );
  return {
    fields,
    docs,
    roots: docs,
    join,
    parentNames,
    storesSource: mappings._source?.mode === "stored",
    queries: [],
  };
}

export const wordsOf = (text: unknown): string[] =>
  String(text)
    .toLowerCase()
    .match(/[\p{L}\p{N}]+/gu) ?? [];

export function countOf(docs: Doc[]): number {
  return docs.reduce((count, doc) => count + doc.weight, 0);
}
