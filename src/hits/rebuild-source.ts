import { type Field, wholeColumn } from "../mapping/field.js";
import type { IndexMappings } from "../mapping/index-mappings.js";
import { idsOf, parentOf } from "../mapping/relations.js";
import { isObject, setOwn } from "../schema.js";
import { DOC_COUNT_COLUMN, ROOT_SPACE } from "../segment/chunk.js";
import { DocValues } from "../segment/doc-values.js";
import type { Segment } from "../segment/segment.js";
import { coversPath } from "./patterns.js";
import { valuesShower } from "./shown-values.js";
import type { Source } from "./source-filter.js";

interface RebuildOptions {
  mappings: IndexMappings;
  segment: Segment;
  /** If there are any, only fields that these cover are read. */
  includes: readonly string[];
  exact: boolean;
}

/** A document's value at one path, or undefined. */
type ReadValue = (doc: number) => unknown;

function leafReader(field: Field, { segment, exact }: RebuildOptions): ReadValue {
  const show = valuesShower(field, { exact });
  const column = new DocValues(segment, wholeColumn(field));
  return (doc) => {
    const values = show(column, doc);
    return values.length > 1 ? values : values[0];
  };
}

function joinReader(join: Field, options: RebuildOptions): ReadValue {
  const names = leafReader(join, options);
  const ids = new Map(join.subFields.map((field) => [field, leafReader(field, options)]));
  return (doc) => {
    const name = names(doc) as string | undefined;
    const parent = name === undefined ? undefined : parentOf(join.definition, name);
    return parent === undefined ? name : { name, parent: ids.get(idsOf(join, parent))?.(doc) };
  };
}

function objectsReader(path: string, options: RebuildOptions): ReadValue {
  const objects = new DocValues(options.segment, path);
  const rebuild = sourceRebuilder(path, options);

  return (doc) => {
    const [start, end] = objects.span(doc);
    return end > start ? Array.from({ length: end - start }, (_, i) => rebuild(start + i)) : undefined;
  };
}

/** The keys that lead to a path from the object of its space. Below the name of a field with values, the dots stay. */
function keysOf(path: string, space: string, mappings: IndexMappings): string[] {
  const keys: string[] = [];
  let start = space === ROOT_SPACE ? 0 : space.length + 1;
  for (let end = path.indexOf(".", start); end > start && end < path.length - 1; end = path.indexOf(".", start)) {
    if (mappings.leaf(path.slice(0, end))) break;
    keys.push(path.slice(start, end));
    start = end + 1;
  }
  return [...keys, path.slice(start)];
}

function place(source: Source, keys: readonly string[], value: unknown): void {
  let holder = source;
  for (let i = 0; i < keys.length - 1; i++) {
    if (!Object.hasOwn(holder, keys[i]) || !isObject(holder[keys[i]])) setOwn(holder, keys[i], {});
    holder = holder[keys[i]] as Source;
  }
  setOwn(holder, keys[keys.length - 1], value);
}

/** Makes a document, or a nested object, out of its columns. */
export function sourceRebuilder(space: string, options: RebuildOptions): (doc: number) => Source {
  const { mappings, segment, includes } = options;
  const parts: { keys: string[]; read: ReadValue }[] = [];
  const add = (path: string, read: ReadValue): number => parts.push({ keys: keysOf(path, space, mappings), read });
  for (const field of [...mappings.all(), mappings.leaf(DOC_COUNT_COLUMN) as Field]) {
    if (field.space !== space || !mappings.leaf(field.name) || !segment.columns.has(wholeColumn(field))) continue;
    if (field === mappings.join) add(field.name, joinReader(field, options));
    else if (includes.length === 0 || coversPath(includes, field.name)) add(field.name, leafReader(field, options));
  }
  for (const path of mappings.nestedPaths())
    if (segment.columns.get(path)?.space === space) add(path, objectsReader(path, options));
  return (doc) => {
    const source: Source = {};
    for (const { keys, read } of parts) {
      const value = read(doc);
      if (value !== undefined) place(source, keys, value);
    }
    return source;
  };
}
