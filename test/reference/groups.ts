import type { Doc } from "./corpus.js";
import { distinct, identity, type Value } from "./values.js";

export interface Group<Key> {
  key: Key;
  docs: Doc[];
}

/** Groups documents by their values. One that repeats a value is in its group once. */
export function groupByValue<T extends Value>(docs: Doc[], valuesOf: (doc: Doc) => T[]): Map<Value, Group<T>> {
  const groups = new Map<Value, Group<T>>();
  for (const doc of docs) {
    for (const key of distinct(valuesOf(doc))) {
      if (!groups.has(identity(key))) groups.set(identity(key), { key, docs: [] });
      groups.get(identity(key))?.docs.push(doc);
    }
  }
  return groups;
}

/** Groups documents by every combination of one value from each source. A source gives null for "no value". */
export function groupByTuple<T extends Value | null>(docs: Doc[], sources: ((doc: Doc) => T[])[]): Group<T[]>[] {
  if (sources.length === 0) return [{ key: [], docs }];
  const [first, ...rest] = sources;
  const valued = groupByValue(docs, (doc) => first(doc).filter((value) => value !== null)).values();
  const valueless = docs.filter((doc) => first(doc).includes(null as T));
  const groups = [...valued, ...(valueless.length > 0 ? [{ key: null, docs: valueless }] : [])];
  return groups.flatMap((outer) =>
    groupByTuple(outer.docs, rest).map((inner) => ({ key: [outer.key as T, ...inner.key], docs: inner.docs })),
  );
}
