import { type Aggregator, keyed, listed, type Result, type Scope, single } from "./bucket.js";
import type { Doc } from "./corpus.js";
import { sorted } from "./order.js";
import { select } from "./queries.js";
import { type SourceOptions, sourceOf } from "./source.js";
import { compareValues, type Json } from "./values.js";

interface Options {
  filters: Record<string, Json> | Json[];
  other_bucket?: boolean;
  other_bucket_key?: string;
  keyed?: boolean;
  separator?: string;
}

/** Each filter's documents: named filters by name, anonymous ones as listed. */
function selections({ filters }: Options, scope: Scope): [string, Doc[]][] {
  const entries = Object.entries(filters);
  if (!Array.isArray(filters)) entries.sort(([a], [b]) => compareValues(a, b));
  return entries.map(([name, query]) => [name, select(scope.docs, query, scope.corpus)]);
}

function filters(options: Options, scope: Scope): Result {
  const found = selections(options, scope);
  if (options.other_bucket ?? options.other_bucket_key !== undefined) {
    const matched = new Set(found.flatMap(([, docs]) => docs));
    found.push([options.other_bucket_key ?? "_other_", scope.docs.filter((doc) => !matched.has(doc))]);
  }
  const named = !Array.isArray(options.filters);
  const showsKeys = named && options.keyed === false;
  const buckets = found.map(([label, docs]) =>
    scope.bucket(docs, { key: [label], label, fields: showsKeys ? { key: label } : {} }),
  );
  return (named && !showsKeys ? keyed : listed)(scope.finish(buckets));
}

function adjacencyMatrix(options: Options, scope: Scope): Result {
  const singles = selections(options, scope);
  const pairs = singles.flatMap(([first, docs], at) => {
    const held = new Set(docs);
    return singles.slice(at + 1).map(([second, others]): [string, Doc[]] => {
      return [first + (options.separator ?? "&") + second, others.filter((doc) => held.has(doc))];
    });
  });
  const buckets = [...singles, ...pairs]
    .filter(([, docs]) => docs.length > 0)
    .map(([label, docs]) => scope.bucket(docs, { key: [label], label, fields: { key: label } }));
  return listed(scope.finish(sorted(buckets, [])));
}

export const FILTERS: Record<string, Aggregator> = {
  filter: (query: Json, scope) => single(scope.bucket(select(scope.docs, query, scope.corpus))),
  filters,
  adjacency_matrix: adjacencyMatrix,
  global: (_, scope) => single(scope.bucket(scope.corpus.docs)),
  missing: (options: SourceOptions, scope) => {
    const source = sourceOf(scope.corpus, options);
    return single(scope.bucket(scope.docs.filter((doc) => source.values(doc).length === 0)));
  },
};
