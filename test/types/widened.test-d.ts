import { expectTypeOf, test } from "vitest";
import type { Aggregation, Mappings, Query, SearchRequest, SearchResponse } from "../../src/types/index.js";
import { search } from "./search.js";

declare const text: string;
declare const flag: boolean;

test("a request in a plain const keeps its names", () => {
  const request = {
    query: { bool: { filter: [{ term: { a: "x" } }, { term: { b: 1n } }, { range: { at: { gte: "now-1d" } } }] } },
    post_filter: { match: { a: { query: "x", operator: "and" } } },
    timeout: "1s",
    aggs: {
      top: {
        terms: { field: "a", order: [{ _count: "desc" }, { _key: "asc" }], collect_mode: "depth_first" },
        aggs: { total: { sum: { field: "n" } } },
      },
      counted: { terms: { field: "a", order: { _count: "asc" }, total_buckets: true } },
      steps: { histogram: { field: "n", interval: 1, keyed: true } },
      page: { composite: { sources: [{ a: { terms: { field: "a" } } }, { b: { terms: { field: "b" } } }] } },
    },
  };
  const { aggregations } = search(request);
  expectTypeOf(aggregations.top.buckets.map((bucket) => bucket.total.value)).toEqualTypeOf<number[]>();
  expectTypeOf(aggregations.counted.total_buckets).toEqualTypeOf<number | undefined>();
  expectTypeOf(Object.values(aggregations.steps.buckets).map((bucket) => bucket.key)).toEqualTypeOf<number[]>();
  expectTypeOf<keyof NonNullable<typeof aggregations.page.after_key>>().toEqualTypeOf<"a" | "b">();
  // @ts-expect-error misspelt
  aggregations.tpo;
});

test("mappings in a plain const compile", () => {
  const mappings = {
    properties: { a: { type: "keyword" }, b: { properties: { c: { type: "long", null_value: 0 } } } },
  };
  expectTypeOf(mappings).toExtend<Mappings>();
  expectTypeOf({ properties: { a: { type: 5 } } }).not.toExtend<Mappings>();
});

test("a request built at run time has the general response", () => {
  const request: SearchRequest = { size: 0 };
  request.query = { term: { [text]: text } } satisfies Query;
  expectTypeOf(search(request)).toEqualTypeOf<SearchResponse>();
  const parsed: SearchResponse = search(JSON.parse(text));
  expectTypeOf(search(JSON.parse(text)).aggregations).toEqualTypeOf<SearchResponse["aggregations"]>();
  for (const bucket of parsed.aggregations?.top?.buckets ?? []) {
    expectTypeOf(bucket.doc_count).toEqualTypeOf<number>();
    expectTypeOf(bucket.inner?.late?.value).toEqualTypeOf<number | null | undefined>();
  }
  expectTypeOf(parsed.aggregations?.named?.buckets?.ok?.doc_count).toEqualTypeOf<number | undefined>();
  expectTypeOf(parsed.aggregations?.spread?.values?.["50.0"]).toEqualTypeOf<number | null | undefined>();
});

test("only the part built at run time is general", () => {
  const aggs: Record<string, Aggregation> = {};
  const one: Aggregation = { [text]: { field: text } };
  const { known, loose, parsed } = search({
    aggs: { known: { terms: { field: text }, aggs }, loose: one, parsed: JSON.parse(text) },
  }).aggregations;
  expectTypeOf(known.sum_other_doc_count).toEqualTypeOf<number>();
  expectTypeOf(known.buckets.at(0)?.anything?.value).toEqualTypeOf<number | null | undefined>();
  expectTypeOf(loose.value).toEqualTypeOf<number | null | undefined>();
  expectTypeOf(parsed.value).toEqualTypeOf<number | null | undefined>();
  expectTypeOf(search({ aggs: JSON.parse(text) }).aggregations?.a?.doc_count).toEqualTypeOf<number | undefined>();
});

test("computed names and conditional parts keep their types", () => {
  const computed = search({ aggs: { [text]: { sum: { field: text } } } }).aggregations;
  expectTypeOf(Object.values(computed).map((result) => result.value)).toEqualTypeOf<number[]>();
  const { aggregations } = search({
    aggs: {
      either: flag ? { min: { field: "n" } } : { sum: { field: "n" } },
      ...(flag ? { extra: { sum: { field: "n" } } } : {}),
    },
  });
  expectTypeOf(aggregations.either.value).toEqualTypeOf<number | null>();
  expectTypeOf(aggregations.extra?.value).toEqualTypeOf<number | undefined>();
});
