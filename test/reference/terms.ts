import { type Aggregator, type Bucket, listed, type Result, type Scope } from "./bucket.js";
import type { Doc } from "./corpus.js";
import { isDate, isFloat } from "./field-types.js";
import { type Group, groupByTuple, groupByValue } from "./groups.js";
import { type Order, sorted } from "./order.js";
import { type Source, type SourceOptions, sourceOf } from "./source.js";
import { acceptorOf, type TermFilter } from "./term-filter.js";
import { identity, type Json, Refusal, type Value } from "./values.js";

interface Ranking {
  size?: number;
  from?: number;
  order?: Order;
  min_doc_count?: number;
  total_buckets?: boolean;
  other_bucket?: boolean;
}

export type TermsOptions = SourceOptions & TermFilter & Ranking;

export const isUnsafe = (value: Value): boolean => typeof value === "bigint" && !Number.isSafeInteger(Number(value));

const isText = (source: Source): boolean => source.field.type === "keyword" || source.field.type === "ip";

export function termBucket(scope: Scope, source: Source, group: Group<Value>, more?: Json): Bucket {
  const label = source.print(group.key);
  const spelt = source.formatted || isUnsafe(group.key);
  const fields = isText(source) ? { key: label } : { key: Number(group.key), ...(spelt && { key_as_string: label }) };
  return scope.bucket(group.docs, { key: [group.key], label, fields: { ...fields, ...more } });
}

/** The terms that pass include and exclude, with their documents. */
export function acceptedTerms(options: TermsOptions, scope: Scope, source: Source): Group<Value>[] {
  const groups = groupByValue(scope.docs, source.values);
  // Elasticsearch fills a gap with empty results, without a look at the terms.
  if (options.min_doc_count === 0 && !scope.inGap) {
    const everywhere = scope.corpus.docs.flatMap(source.values);
    if (isText(source) && source.missing !== undefined) everywhere.push(source.missing);
    for (const key of everywhere) if (!groups.has(identity(key))) groups.set(identity(key), { key, docs: [] });
  }
  const accepts = acceptorOf(source, options);
  return [...groups.values()].filter((group) => accepts(group.key));
}

const totalCount = (buckets: Bucket[]): number => buckets.reduce((sum, bucket) => sum + bucket.count, 0);

function rank(options: Ranking, scope: Scope, found: { buckets: Bucket[]; hasValue(doc: Doc): boolean }): Result {
  const { size = 10, from = 0, min_doc_count = 1, order = { _count: "desc" } } = options;
  const qualified = found.buckets.filter((bucket) => bucket.count >= min_doc_count);
  const page = sorted(qualified, order).slice(from, from + size);
  const other = (): Json => {
    const returned = new Set(page.flatMap((bucket) => bucket.docs));
    return scope.bucket(scope.docs.filter((doc) => found.hasValue(doc) && !returned.has(doc))).render();
  };
  return listed(scope.finish(page), {
    doc_count_error_upper_bound: 0,
    sum_other_doc_count: totalCount(found.buckets) - totalCount(page),
    ...(options.total_buckets && { total_buckets: qualified.length }),
    ...(options.other_bucket && { other: other() }),
  });
}

function terms(options: TermsOptions, scope: Scope): Result {
  const source = sourceOf(scope.corpus, options);
  const buckets = acceptedTerms(options, scope, source).map((group) => termBucket(scope, source, group));
  return rank(options, scope, { buckets, hasValue: (doc) => source.values(doc).length > 0 });
}

function keyPart(source: Source, value: Value): unknown {
  if (source.field.type === "boolean") return value === 1n;
  return isText(source) || isDate(source.field) || source.formatted ? source.print(value) : Number(value);
}

function multiTerms(options: Ranking & { terms: SourceOptions[] }, scope: Scope): Result {
  const sources = options.terms.map((term) => sourceOf(scope.corpus, term));
  const readers = sources.map((source) => source.values);
  const buckets = groupByTuple(scope.docs, readers).map(({ key, docs }) => {
    const label = key.map((value, at) => sources[at].print(value)).join("|");
    const fields = { key: key.map((value, at) => keyPart(sources[at], value)), key_as_string: label };
    return scope.bucket(docs, { key, label, fields });
  });
  return rank(options, scope, { buckets, hasValue: (doc) => readers.every((read) => read(doc).length > 0) });
}

function rareTerms(options: TermsOptions & { max_doc_count?: number }, scope: Scope): Result {
  const source = sourceOf(scope.corpus, options);
  if (isFloat(source.field)) throw new Refusal("rare_terms on a floating-point field");
  const rare = acceptedTerms(options, scope, source)
    .map((group) => termBucket(scope, source, group))
    .filter((bucket) => bucket.count <= (options.max_doc_count ?? 1));
  return listed(scope.finish(sorted(rare, { _count: "asc" })));
}

export const TERMS: Record<string, Aggregator> = { terms, multi_terms: multiTerms, rare_terms: rareTerms };
