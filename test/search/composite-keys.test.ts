import { expect, test } from "vitest";
import { indexMaker } from "../hits/setup.js";

const make = indexMaker();

test.each([
  { terms: { field: "at" } },
  { terms: { field: "at", missing_bucket: true } },
  { histogram: { field: "at", interval: 1000 } },
  { date_histogram: { field: "at", calendar_interval: "day" } },
])("after_key leads to the next page where the field's format counts seconds: %j", async (source) => {
  const index = await make({ properties: { at: { type: "date", format: "epoch_second" } } }, [
    { at: 1704067200 },
    { at: 1704153600 },
  ]);
  const page = async (after?: { at: string | number | boolean | null }) =>
    (await index.search({ aggs: { page: { composite: { size: 1, sources: [{ at: source }], after } } } })).aggregations
      .page;
  const { after_key } = await page();
  expect(after_key).toEqual({ at: 1704067200000 });
  expect((await page(after_key)).buckets).toEqual([{ key: { at: 1704153600000 }, doc_count: 1 }]);
});

test.each([
  { terms: { field: "n", format: "#,##0" } },
  { terms: { field: "x", format: "#,##0.0 'm';(0 'm')" } },
  { terms: { field: "x", format: "0%" } },
  { terms: { field: "n", format: "0.0000E0" } },
  { histogram: { field: "n", interval: 1000, format: "$#,##0.00" } },
])("after_key leads to the next page where a format prints it: %j", async (source) => {
  const numbers = [-12_345, -7, 1234, 98_765];
  const index = await make(
    { properties: { n: { type: "long" }, x: { type: "double" } } },
    numbers.map((n) => ({ n, x: n / 10 })),
  );
  const page = async (size, after?) =>
    (await index.search({ aggs: { page: { composite: { size, sources: [{ key: source }], after } } } })).aggregations
      .page;
  const { buckets } = await page(10);
  expect(buckets).toHaveLength(numbers.length);
  for (const [i, { key }] of buckets.entries()) expect((await page(10, key)).buckets).toEqual(buckets.slice(i + 1));
});

test("a pipeline names a composite's bucket by its sources", async () => {
  const index = await make({}, [
    { city: "Oslo", n: 1 },
    { city: "Lima", n: 2 },
    { city: "Lima", n: 2 },
  ]);
  const sources = [{ city: { terms: { field: "city" } } }, { n: { terms: { field: "n" } } }];
  const { aggregations } = await index.search({
    aggs: { page: { composite: { sources } }, most: { max_bucket: { buckets_path: "page>_count" } } },
  });
  expect(aggregations.most).toEqual({ value: 2, keys: ["{city=Lima, n=2}"] });
});
