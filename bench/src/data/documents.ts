import type { Column, DataSet, GeneratedData } from "./data-set.js";

/** One string for all the terms. A million small ones would lengthen every collection of the heap. */
function termReader(terms: readonly string[]): (code: number) => string {
  const text = terms.join("");
  const starts = new Uint32Array(terms.length + 1);
  for (const [code, term] of terms.entries()) starts[code + 1] = starts[code] + term.length;
  return (code) => text.slice(starts[code], starts[code + 1]);
}

function columnReader({ values, offsets, terms }: Column): (doc: number) => unknown {
  const termAt = terms && termReader(terms);
  const valueAt = termAt ? (i: number): string => termAt(values[i]) : (i: number): number => values[i];
  if (!offsets) return valueAt;
  return (doc) => {
    const list: unknown[] = [];
    for (let i = offsets[doc]; i < offsets[doc + 1]; i++) list.push(valueAt(i));
    return list;
  };
}

/** Makes a new object for the document with a number. */
export type DocumentAt = (doc: number) => Record<string, unknown>;

export function documentReader(data: GeneratedData, related?: DataSet["related"]): DocumentAt {
  const readers = Object.entries(data.columns).map(([field, column]) => ({ field, read: columnReader(column) }));
  return (doc) => {
    const document: Record<string, unknown> = {};
    for (const { field, read } of readers) document[field] = read(doc);
    return related?.document(document) ?? document;
  };
}

export function* documentsBetween(documentAt: DocumentAt, start: number, end: number): Generator<object> {
  for (let doc = start; doc < end; doc++) yield documentAt(doc);
}

export function mappingsOf({ fields, related }: DataSet): object {
  const properties = Object.fromEntries(Object.entries(fields).map(([field, type]) => [field, { type }]));
  return { properties: { ...properties, ...related?.properties } };
}
