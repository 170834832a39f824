// Answers the core workloads straight from the generated arrays, sharing no code with termwise.
// It checks indexes that no peer holds: those with deletes, and those too large to copy.
import type { Column, GeneratedData } from "../data/data-set.js";
import { type Row, rowsOfResponse } from "./rows.js";
import type { Question } from "./workload.js";

interface Query {
  term?: Record<string, string>;
  range?: Record<string, { gte?: number; lt?: number }>;
}

interface Body {
  field: string;
  size?: number;
  order?: Record<string, "desc">;
  min_doc_count?: 0;
  fixed_interval?: string;
}

/** A type with its body, and perhaps `aggs`. */
type Aggregation = Record<string, object>;
type Aggregations = Record<string, Aggregation>;
type Columns = GeneratedData["columns"];
type Docs = Uint32Array;
type Group = [key: number, docs: Docs];

const INTERVALS_MS: Record<string, number> = { "1h": 3_600_000 };

function unsupported(what: unknown): never {
  throw new Error(`The plain count does not know ${JSON.stringify(what)}.`);
}

function matcherOf(columns: Columns, query: Query | undefined): (doc: number) => boolean {
  if (!query) return () => true;
  if (query.term) {
    const [[field, term]] = Object.entries(query.term);
    const { values, terms } = columns[field];
    const code = terms?.indexOf(term);
    return (doc) => values[doc] === code;
  }
  const [[field, { gte = -Infinity, lt = Infinity }]] = Object.entries(query.range ?? unsupported(query));
  const { values } = columns[field];
  return (doc) => values[doc] >= gte && values[doc] < lt;
}

/** Shared by all the buckets, of which there are thousands. `counts` is left all zeros. */
let scratch: Record<"counts" | "ends", Uint32Array> = { counts: new Uint32Array(), ends: new Uint32Array() };

/** The documents of each key that occurs, by a counting sort. Keys are whole numbers below `keyCount`. */
function groupByKey({ values, offsets }: Column, keyCount: number, docs: Docs): Group[] {
  function eachValue(visit: (key: number, doc: number) => void): void {
    for (let i = 0; i < docs.length; i++) {
      const doc = docs[i];
      if (!offsets) visit(values[doc], doc);
      else for (let at = offsets[doc]; at < offsets[doc + 1]; at++) visit(values[at], doc);
    }
  }
  const keys: number[] = [];
  if (scratch.counts.length < keyCount)
    scratch = { counts: new Uint32Array(keyCount), ends: new Uint32Array(keyCount) };
  const { counts, ends } = scratch;
  eachValue((key) => {
    if (counts[key]++ === 0) keys.push(key);
  });
  let total = 0;
  for (const key of keys) {
    ends[key] = total;
    total += counts[key];
  }
  const sorted = new Uint32Array(total);
  eachValue((key, doc) => {
    sorted[ends[key]++] = doc;
  });
  const groups = keys.map((key): Group => [key, sorted.subarray(ends[key] - counts[key], ends[key])]);
  for (const key of keys) counts[key] = 0;
  return groups;
}

function statsOf({ values }: Column, docs: Docs): Record<string, number> {
  let [min, max, sum] = [Infinity, -Infinity, 0];
  for (let i = 0; i < docs.length; i++) {
    const value = values[docs[i]];
    min = Math.min(min, value);
    max = Math.max(max, value);
    sum += value;
  }
  return { min, max, sum, avg: sum / docs.length };
}

const codesInUse: WeakMap<Column, Column["values"]> = new WeakMap();

/** For `min_doc_count: 0`: the first terms that the index has and these groups lack. */
function emptyGroups(column: Column, groups: Group[], size: number): Group[] {
  const codes = codesInUse.get(column) ?? column.values.toSorted().filter((code, i, all) => code !== all[i - 1]);
  codesInUse.set(column, codes);
  const absent = [...codes.subarray(0, size)].filter((code) => !groups.some(([key]) => key === code));
  return absent.map((code) => [code, new Uint32Array()]);
}

function termsBuckets(columns: Columns, { terms, aggs = {} }: Aggregation, docs: Docs): object[] {
  const { field, size = 10, order, min_doc_count } = terms as Body;
  const column = columns[field];
  const spellings = column.terms ?? unsupported(terms);
  const children = aggs as Aggregations;
  const [metric, part = "value"] = Object.keys(order ?? {})[0]?.split(".") ?? [];
  const rankOf = (members: Docs): number =>
    metric ? (answer(columns, children[metric], members) as Record<string, number>)[part] : members.length;
  const groups = groupByKey(column, spellings.length, docs);
  if (min_doc_count === 0 && groups.length < size) groups.push(...emptyGroups(column, groups, size));
  return groups
    .map(([code, members]) => ({ code, members, rank: rankOf(members) }))
    .sort((a, b) => b.rank - a.rank || a.code - b.code)
    .slice(0, size)
    .map(({ code, members }) => ({
      key: spellings[code],
      doc_count: members.length,
      ...answerAll(columns, children, members),
    }));
}

/** Generated dates rise with no gaps, so each bucket is a run of documents. */
function dateBuckets(columns: Columns, { date_histogram, aggs = {} }: Aggregation, docs: Docs): object[] {
  const { field, fixed_interval = "" } = date_histogram as Body;
  const intervalMs = INTERVALS_MS[fixed_interval] ?? unsupported(date_histogram);
  const { values } = columns[field];
  const buckets: object[] = [];
  for (let start = 0, end = 0; start < docs.length; start = end) {
    const key = Math.floor(values[docs[start]] / intervalMs) * intervalMs;
    while (end < docs.length && values[docs[end]] < key + intervalMs) end++;
    buckets.push({
      key,
      doc_count: end - start,
      ...answerAll(columns, aggs as Aggregations, docs.subarray(start, end)),
    });
  }
  return buckets;
}

function answer(columns: Columns, aggregation: Aggregation, docs: Docs): object {
  const type = Object.keys(aggregation).find((key) => key !== "aggs") ?? "";
  const column = columns[(aggregation[type] as Body).field];
  switch (type) {
    case "terms":
      return { buckets: termsBuckets(columns, aggregation, docs) };
    case "date_histogram":
      return { buckets: dateBuckets(columns, aggregation, docs) };
    case "cardinality":
      return { value: groupByKey(column, (column.terms ?? unsupported(aggregation)).length, docs).length };
    case "stats":
      return statsOf(column, docs);
    case "sum":
    case "avg":
      return { value: statsOf(column, docs)[type] };
    default:
      return unsupported(type);
  }
}

function answerAll(columns: Columns, aggs: Aggregations, docs: Docs): object {
  return Object.fromEntries(Object.entries(aggs).map(([name, each]) => [name, answer(columns, each, docs)]));
}

/** The rows that an index of `data` must answer with. `deleted` has a 1 for each document that it has lost. */
export function plainCount(data: GeneratedData, { request, rows }: Question, deleted?: Uint8Array): Row[] {
  const matches = matcherOf(data.columns, request.query);
  const hits = new Uint32Array(data.docs);
  let count = 0;
  for (let doc = 0; doc < data.docs; doc++) if (!deleted?.[doc] && matches(doc)) hits[count++] = doc;
  const aggregations = answerAll(data.columns, request.aggs as Aggregations, hits.subarray(0, count));
  return rowsOfResponse({ aggregations }, rows);
}
