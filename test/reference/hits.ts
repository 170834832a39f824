import type { Aggregator } from "./bucket.js";
import type { Corpus, Doc } from "./corpus.js";
import { type Field, formatValue, isDate } from "./field-types.js";
import { type Joining, RELATIVES, rootOf } from "./objects.js";
import { select } from "./queries.js";
import { criteriaOf, isSinglePrecision, ranked, safely, shortFloat } from "./sort.js";
import { compareValues, type Input, type Json, listOf, onlyEntry, type Value } from "./values.js";

export interface PageOptions {
  size?: number;
  from?: number;
  sort?: unknown;
  search_after?: (Input | null)[];
  _source?: boolean | string | string[] | { includes?: string[]; excludes?: string[] };
  docvalue_fields?: string[];
}

function shown(field: Field, value: Value): unknown {
  if (field.type === "boolean") return value === 1n;
  if (isDate(field) || field.type === "ip") return formatValue(field, value, {});
  if (typeof value === "bigint") return safely(value);
  return typeof value === "number" && isSinglePrecision(field) ? shortFloat(value) : value;
}

function shownValues(values: Value[] | undefined, name: string, corpus: Corpus): unknown[] {
  return (values ?? []).toSorted(compareValues).map((value) => shown(corpus.fields.get(name) as Field, value));
}

/** A document as its indexed values tell it. */
function rebuilt(doc: Doc, corpus: Corpus): Json {
  const source: Json = {};
  const set = (path: string, update: (before: unknown) => unknown): void => {
    const keys = path.slice(doc.space ? doc.space.length + 1 : 0).split(".");
    const last = keys.pop() as string;
    const holder = keys.reduce((outer, key) => Object.assign(outer, { [key]: outer[key] ?? {} })[key] as Json, source);
    holder[last] = update(holder[last]);
  };
  for (const [name, indexed] of doc.values) {
    const isMultiField = corpus.fields.has(name.replace(/\.[^.]*$/, "")) && name.includes(".");
    const values = shownValues(doc.texts.get(name) ?? indexed, name, corpus);
    if (!isMultiField) set(name, () => (values.length === 1 ? values[0] : values));
  }
  if (doc.relation?.parent !== undefined) set(corpus.join, () => doc.relation);
  for (const object of doc.objects) set(object.space, (before) => [...listOf(before), rebuilt(object, corpus)]);
  return source;
}

function filtered(value: unknown, path: string, keeps: (path: string) => boolean): unknown {
  if (typeof value !== "object" || value === null) return keeps(path) ? value : undefined;
  const entries = Object.entries(value)
    .map(([key, item]) => [key, filtered(item, Array.isArray(value) ? path : path ? `${path}.${key}` : key, keeps)])
    .filter(([, item]) => item !== undefined);
  if (entries.length === 0 && !keeps(path)) return undefined;
  return Array.isArray(value) ? entries.map(([, item]) => item) : Object.fromEntries(entries);
}

function sourceOf(doc: Doc, wanted: PageOptions["_source"], corpus: Corpus): unknown {
  const asJson = (_key: string, value: unknown): unknown => (typeof value === "bigint" ? safely(value) : value);
  const whole = corpus.storesSource ? JSON.parse(JSON.stringify(doc.source, asJson)) : rebuilt(doc, corpus);
  const lists = typeof wanted === "string" || Array.isArray(wanted) ? { includes: listOf(wanted) } : wanted;
  const { includes = [], excludes = [] } = typeof lists === "object" ? (lists as Record<string, string[]>) : {};
  const covers = (patterns: string[], path: string): boolean =>
    patterns.some((pattern) =>
      new RegExp(`^${pattern.replaceAll(".", "\\.").replaceAll("*", ".*")}(\\..*)?$`).test(path),
    );
  return (
    filtered(
      whole,
      doc.space,
      (path) => (includes.length === 0 || covers(includes, path)) && !covers(excludes, path),
    ) ?? {}
  );
}

function nestedPlace({ holder, space, position }: Doc, inner?: Json): Json | undefined {
  if (!holder) return inner;
  const offset = holder.objects.filter((other) => other.space === space && other.position < position).length;
  return nestedPlace(holder, {
    field: space.slice(holder.space ? holder.space.length + 1 : 0),
    offset,
    ...(inner && { _nested: inner }),
  });
}

/** The queries with `inner_hits` among some, short of those within them. */
function withInnerHits(queries: (Json | undefined)[]): [string, Joining][] {
  return queries.flatMap((query): [string, Joining][] => {
    const [type, body] = query ? onlyEntry(query as Record<string, Joining>) : [];
    if (!type || !body) return [];
    if (type === "bool")
      return withInnerHits(
        Object.values(body)
          .flat()
          .filter((clause) => typeof clause === "object"),
      );
    return body.inner_hits && type in RELATIVES ? [[type, body]] : type === "nested" ? withInnerHits([body.query]) : [];
  });
}

function innerHitsOf(doc: Doc, queries: (Json | undefined)[], corpus: Corpus): Json {
  const entries = withInnerHits(queries).map(([type, body]) => {
    const { name = body.path ?? body.type ?? body.parent_type, ...options } = body.inner_hits as Json;
    const matches = select(RELATIVES[type](body, corpus)(doc), body.query, corpus);
    return [name, { hits: hitsOf(matches, { size: 3, ...options }, corpus, [body.query]) }];
  });
  return entries.length > 0 ? { inner_hits: Object.fromEntries(entries) } : {};
}

/** The `hits` of a response. `queries` may ask for inner hits. */
export function hitsOf(docs: Doc[], options: PageOptions, corpus: Corpus, queries: (Json | undefined)[]): Json {
  const { from = 0, size = 10, _source: source = true, docvalue_fields: names = [] } = options;
  const criteria = criteriaOf(options.sort, corpus);
  const score = criteria.length === 0 ? 1 : null;
  const hits = ranked(docs, criteria, options.search_after)
    .slice(from, from + size)
    .map(({ doc, keys }) => {
      const root = rootOf(doc);
      const fields = names
        .filter((name) => doc.values.get(name)?.length)
        .map((name) => [name, shownValues(doc.values.get(name), name, corpus)]);
      return {
        _index: "subject",
        _id: root.id ?? `_auto_${corpus.roots.filter(({ id }) => id === undefined).indexOf(root)}`,
        ...(doc.holder && { _nested: nestedPlace(doc) }),
        _score: score,
        ...(source !== false && { _source: sourceOf(doc, source, corpus) }),
        ...(fields.length > 0 && { fields: Object.fromEntries(fields) }),
        ...(criteria.length > 0 && { sort: keys.map((key, at) => criteria[at].show(key)) }),
        ...innerHitsOf(doc, queries, corpus),
      };
    });
  return { total: { value: docs.length, relation: "eq" }, max_score: hits.length > 0 ? score : null, hits };
}

interface MetricsOptions {
  metrics: { field: string } | { field: string }[];
  sort: unknown;
  size?: number;
}

const topMetrics: Aggregator = ({ metrics, sort, size = 1 }: MetricsOptions, { docs, corpus }) => {
  const criteria = criteriaOf(sort, corpus);
  const names = listOf(metrics).map(({ field }) => field);
  const best = ranked(docs, criteria).slice(0, size);
  const top = best.map(({ doc, keys }) => ({
    sort: criteria.map(({ field, show }, at) =>
      isDate(field) && typeof show(keys[at]) === "number" ? shown(field, keys[at] as Value) : show(keys[at]),
    ),
    metrics: Object.fromEntries(
      names.map((name) => [name, shownValues(doc.values.get(name), name, corpus)[0] ?? null]),
    ),
  }));
  return {
    render: () => ({ top }),
    metric: (name = names[0]) => Number(best[0]?.doc.values.get(name)?.toSorted(compareValues)[0]),
  };
};

export const HIT_METRICS: Record<string, Aggregator> = {
  top_hits(options: PageOptions, { docs, corpus }) {
    const hits = hitsOf(docs, { size: 3, ...options }, corpus, docs[0]?.holder ? [] : corpus.queries);
    return { render: () => ({ hits }) };
  },
  top_metrics: topMetrics,
};
