import { expectTypeOf, test } from "vitest";
import { search } from "./search.js";

const late = { avg: { field: "delay" } } as const;
const origin = { field: "origin" } as const;
const all = { match_all: {} } as const;

test("names are known at every depth, in either spelling", () => {
  const { aggregations, hits } = search({
    size: 0,
    aggs: {
      from: {
        terms: { field: "origin" },
        aggs: {
          late: { avg: { field: "delay" } },
          to: { terms: origin, aggregations: { long: { filter: all, aggs: { n: { value_count: origin } } } } },
        },
      },
    },
  });
  expectTypeOf(hits.total).toEqualTypeOf<{ value: number; relation: "eq" }>();
  expectTypeOf(aggregations.from.buckets.at(0)?.late.value).toEqualTypeOf<number | null | undefined>();
  // @ts-expect-error misspelt at the top
  aggregations.form;
  for (const bucket of aggregations.from.buckets) {
    expectTypeOf(bucket.key).toEqualTypeOf<string | number>();
    // @ts-expect-error misspelt in a bucket
    bucket.lat;
    // @ts-expect-error a metric has no buckets
    bucket.late.buckets;
    for (const inner of bucket.to.buckets) {
      expectTypeOf(inner.long.n.value).toEqualTypeOf<number>();
      // @ts-expect-error misspelt three levels down
      inner.long.m;
    }
  }
  expectTypeOf(search({ aggregations: { late } }).aggregations.late.value).toEqualTypeOf<number | null>();
  expectTypeOf(search({ query: all }).aggregations).toEqualTypeOf<undefined>();
});

test("a malformed request does not compile", () => {
  // @ts-expect-error unknown aggregation type
  search({ aggs: { a: { trems: origin } } });
  // @ts-expect-error no field
  search({ aggs: { a: { terms: { size: 3 } } } });
  // @ts-expect-error wrong option type, nested
  search({ aggs: { a: { terms: origin, aggs: { b: { histogram: { field: "n", interval: true } } } } } });
  // @ts-expect-error unknown query type
  search({ query: { bool: { must: [{ trem: { a: 1 } }] } } });
});

test("total_buckets, other_bucket and meta add their fields", () => {
  const { plain, paged, pairs } = search({
    aggs: {
      plain: { terms: { field: "a", total_buckets: false } },
      paged: {
        terms: { field: "a", from: 9, total_buckets: true, other_bucket: true },
        aggs: { late },
        meta: { n: 1 },
      },
      pairs: { multi_terms: { terms: [origin, origin], total_buckets: true } },
    },
  }).aggregations;
  expectTypeOf(paged.total_buckets).toEqualTypeOf<number>();
  expectTypeOf(paged.other.doc_count).toEqualTypeOf<number>();
  expectTypeOf(paged.other.late.value).toEqualTypeOf<number | null>();
  expectTypeOf(paged.meta.n).toEqualTypeOf<1>();
  expectTypeOf(pairs.total_buckets).toEqualTypeOf<number>();
  expectTypeOf(pairs.buckets.map((bucket) => bucket.key_as_string)).toEqualTypeOf<string[]>();
  expectTypeOf<keyof typeof plain>().toEqualTypeOf<"buckets" | "sum_other_doc_count" | "doc_count_error_upper_bound">();
});

test("keyed decides between a list and an object", () => {
  const { list, byKey, ranges, percents, listed } = search({
    aggs: {
      list: { date_histogram: { field: "at", calendar_interval: "day" }, aggs: { late } },
      byKey: { histogram: { field: "n", interval: 5, keyed: true }, aggs: { late } },
      ranges: { ip_range: { field: "ip", ranges: [{ mask: "10.0.0.0/8" }] } },
      percents: { percentiles: { field: "n" } },
      listed: { percentile_ranks: { field: "n", values: [1], keyed: false } },
    },
  }).aggregations;
  expectTypeOf(list.buckets.map((bucket) => bucket.key_as_string)).toEqualTypeOf<string[]>();
  expectTypeOf(byKey.buckets).not.toBeArray();
  expectTypeOf(Object.values(byKey.buckets).map((bucket) => bucket.late.value)).toEqualTypeOf<(number | null)[]>();
  expectTypeOf(ranges.buckets.map((bucket) => bucket.from)).toEqualTypeOf<(string | undefined)[]>();
  expectTypeOf(percents.values["99.0"] ?? 0).toEqualTypeOf<number>();
  expectTypeOf(percents.values["99.0_as_string"]).toEqualTypeOf<string | undefined>();
  expectTypeOf(listed.values.map((entry) => entry.key)).toEqualTypeOf<number[]>();
});

test("filters are named, anonymous or listed with keys", () => {
  const { named, other, renamed, anonymous, listed } = search({
    aggs: {
      named: { filters: { filters: { ok: all, bad: all } }, aggs: { late } },
      other: { filters: { filters: { ok: all }, other_bucket: true } },
      renamed: { filters: { filters: { ok: all }, other_bucket_key: "rest" } },
      anonymous: { filters: { filters: [all, all] }, aggs: { late } },
      listed: { filters: { filters: { ok: all }, keyed: false } },
    },
  }).aggregations;
  expectTypeOf<keyof typeof named.buckets>().toEqualTypeOf<"ok" | "bad">();
  expectTypeOf(named.buckets.bad.late.value).toEqualTypeOf<number | null>();
  expectTypeOf<keyof typeof other.buckets>().toEqualTypeOf<"ok" | "_other_">();
  expectTypeOf(renamed.buckets.rest.doc_count).toEqualTypeOf<number>();
  expectTypeOf(anonymous.buckets.map((bucket) => bucket.late.value)).toEqualTypeOf<(number | null)[]>();
  expectTypeOf(listed.buckets.map((bucket) => bucket.key)).toEqualTypeOf<string[]>();
});

test("a composite key has the sources' names and goes back in", () => {
  const sources = [{ a: { terms: origin } }, { b: { histogram: { field: "n", interval: 1 } } }] as const;
  const { page } = search({ aggs: { page: { composite: { sources } } } }).aggregations;
  expectTypeOf<keyof (typeof page.buckets)[number]["key"]>().toEqualTypeOf<"a" | "b">();
  search({ aggs: { page: { composite: { sources, after: page.after_key } } } });
});

test("pipelines are certain, optional or absent", () => {
  const { days, best, spread } = search({
    aggs: {
      days: {
        date_histogram: { field: "at", fixed_interval: "1d" },
        aggs: {
          running: { cumulative_sum: { buckets_path: "_count" } },
          change: { derivative: { buckets_path: "_count" } },
          busy: { bucket_selector: { buckets_path: { n: "_count" }, script: "params.n > 1" } },
          top: { bucket_sort: { sort: [{ _count: { order: "desc" } }], size: 3 } },
        },
      },
      best: { max_bucket: { buckets_path: "days>_count" } },
      spread: { extended_stats_bucket: { buckets_path: "days>_count" } },
    },
  }).aggregations;
  expectTypeOf(best.keys).toEqualTypeOf<string[]>();
  expectTypeOf(spread.std_deviation_bounds.upper_sampling).toEqualTypeOf<number | null>();
  for (const day of days.buckets) {
    expectTypeOf<keyof typeof day>().toEqualTypeOf<"key" | "key_as_string" | "doc_count" | "running" | "change">();
    expectTypeOf(day.running.value).toEqualTypeOf<number>();
    expectTypeOf(day.change?.value).toEqualTypeOf<number | null | undefined>();
    // @ts-expect-error the first bucket has no derivative
    day.change.value;
  }
});

test("the queries on words compile", () => {
  const { hits } = search({
    query: {
      dis_max: {
        queries: [
          { fuzzy: { title: { value: "dume", fuzziness: 1 } } },
          { match_phrase: { title: "of darkness" } },
          { match_phrase_prefix: { title: { query: "heart of" } } },
          { multi_match: { query: "dune", fields: ["*"], type: "phrase" } },
        ],
      },
    },
  });
  expectTypeOf(hits.total.value).toEqualTypeOf<number>();
});
