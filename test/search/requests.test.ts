import { afterAll, describe, expect, test } from "vitest";
import { Engine, TermwiseError } from "../../src/index.js";

const engine = new Engine({ threads: 0 });
afterAll(() => engine.close());

const index = await engine.createIndex("requests");
const MINUTE = 60_000;
await index.add(
  Array.from({ length: 6000 }, (_, i) => ({
    k: i < 10 ? "few" : "many",
    n: i % 60,
    at: new Date(Date.UTC(2024, 0, 1) + i * MINUTE),
  })),
);

const ask = async (aggs) => (await index.search({ size: 0, aggs })).aggregations;

test("a sum of dates that is past the last date prints as a number", async () => {
  const { s } = await ask({ s: { extended_stats: { field: "at" } } });
  expect([s.min_as_string, s.sum_as_string]).toEqual([
    "2024-01-01T00:00:00.000Z",
    String(6000 * Date.UTC(2024, 0, 1) + ((5999 * 6000) / 2) * MINUTE),
  ]);
});

describe("auto_date_histogram", () => {
  const shape = ({ interval, buckets }) => [interval, buckets.map(({ doc_count }) => doc_count)];

  test.each([
    [{ buckets: 5 }, "1d", [1440, 1440, 1440, 1440, 240]],
    [{ buckets: 4 }, "7d", [6000]],
    [{ buckets: 9 }, "12h", [...Array(8).fill(720), 240]],
    [{ buckets: 5, time_zone: "-01:00" }, "7d", [6000]],
    [{ minimum_interval: "month" }, "1M", [6000]],
  ])("%j", async (options, interval, counts) => {
    expect(shape((await ask({ a: { auto_date_histogram: { field: "at", ...options } } })).a)).toEqual([
      interval,
      counts,
    ]);
  });

  test("picks an interval for each parent, and leads on to later rounds", async () => {
    const inner = {
      auto_date_histogram: { field: "at", buckets: 5 },
      aggs: { t: { terms: { field: "n", min_doc_count: 0, size: 1 } } },
    };
    const [many, few] = (await ask({ k: { terms: { field: "k" }, aggs: { inner } } })).k.buckets.map(
      (bucket) => bucket.inner,
    );
    expect([shape(many), shape(few)]).toEqual([
      ["1d", [1430, 1440, 1440, 1440, 240]],
      ["5m", [5, 5]],
    ]);
    expect(few.buckets.map(({ t }) => t.buckets[0].key)).toEqual([0, 5]);
  });
});

test("hdr answers with the top of a value's step", async () => {
  const { p } = await ask({ p: { percentiles: { field: "n", percents: [0, 50, 100], hdr: {} } } });
  expect(p.values).toEqual({ "0.0": 0, "50.0": 29 + 1 / 64 - 1 / 1024, "100.0": 59 + 1 / 32 - 1 / 1024 });
});

test.each([
  [{ a: { terms: { field: "k", sise: 3 } } }, 'aggs.a.terms: unknown option "sise"; the nearest known one is "size"'],
  [{ a: { term: { field: "k" } } }, 'aggs.a: unknown aggregation "term"; the nearest known one is "terms"'],
  [{ a: { terms: {} } }, "aggs.a.terms.field: is required"],
  [
    { a: { terms: { field: "k" }, aggs: { b: { avg: { field: "k" } } } } },
    'aggs.a.aggs.b.avg: avg needs a numeric or date field, and "k" is of type keyword',
  ],
  [
    { a: { terms: { field: "k", order: { mena: "asc" } }, aggs: { mean: { avg: { field: "n" } } } } },
    'the nearest known one is "mean"',
  ],
  [{ a: { terms: { field: "n", include: "1.*" } } }, "takes a list of values, not a regular expression"],
  [{ a: { date_histogram: { field: "at" } } }, "give one of calendar_interval and fixed_interval"],
  [{ a: { derivative: { buckets_path: "_count" } } }, "must stand directly below a histogram"],
  [
    { a: { histogram: { field: "n", interval: 9 }, aggs: { d: { derivative: { buckets_path: "d" } } } } },
    "leads back to",
  ],
])("%j is refused with its cause and place", async (aggs, message) => {
  const error = await ask(aggs).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(TermwiseError);
  expect([error.status, error.message]).toEqual([400, expect.stringContaining(message)]);
});

test("a dashboard's empty options are accepted, and refused once they ask for something", async () => {
  const engine = new Engine({ threads: 0 });
  const index = await engine.createIndex("a");
  await index.add([{ n: 1 }]);
  const { hits } = await index.search({ script_fields: {}, runtime_mappings: {}, version: false });
  expect(hits.total.value).toBe(1);
  await expect(index.search({ runtime_mappings: { a: {} } })).rejects.toThrow(/runtime_mappings.*no runtime fields/);
  await expect(index.search({ version: true })).rejects.toThrow(/version.*no versions/);
  await engine.close();
});

test("max_terms_count holds wherever a request has a query", async () => {
  const own = new Engine({ threads: 0 });
  const mappings = { properties: { parts: { type: "nested", properties: { n: { type: "long" } } } } };
  const capped = await own.createIndex("capped", { mappings, settings: { max_terms_count: 2 } });
  await capped.add([{ n: 1, parts: [{ n: 1 }] }]);
  const three = (field) => ({ terms: { [field]: [1, 2, 3] } });
  for (const request of [
    { query: three("n") },
    { aggs: { a: { filter: three("n") } } },
    { sort: { "parts.n": { nested: { path: "parts", filter: three("parts.n") } } } },
  ])
    await expect(capped.search(request)).rejects.toThrow("max_terms_count of 2");
  await own.close();
});
