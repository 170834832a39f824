import { expect, test } from "vitest";
import { indexMaker } from "../hits/setup.js";

const make = indexMaker();

const pagerOf = (index, source) => async (size, after?) =>
  (await index.search({ aggs: { page: { composite: { size, sources: [{ key: source }], after } } } })).aggregations
    .page;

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
  const page = pagerOf(index, source);
  const { buckets } = await page(10);
  expect(buckets).toHaveLength(numbers.length);
  for (const [i, { key }] of buckets.entries()) expect((await page(10, key)).buckets).toEqual(buckets.slice(i + 1));
});

test.each([
  { terms: { field: "n", format: "0.0E0" } },
  { terms: { field: "n", format: "+0;0" } },
  { terms: { field: "x", format: "#,##0" } },
  { terms: { field: "f", format: "0.00" } },
  { histogram: { field: "n", interval: 1, format: "0E0" } },
  { terms: { field: "at", format: "yyyy-MM" } },
  { date_histogram: { field: "at", fixed_interval: "1h", format: "yyyy-MM-dd" } },
])("after_key leads to the next page where a format loses some of it: %j", async (source) => {
  const numbers = [-5, 1111, 1112, 1113];
  const index = await make(
    { properties: { n: { type: "long" }, x: { type: "double" }, f: { type: "float" }, at: { type: "date" } } },
    numbers.map((n) => ({ n, x: n / 10, f: n / 10, at: Date.UTC(2024, 0, 1, n) })),
  );
  const page = pagerOf(index, source);
  const { buckets } = await page(10);
  expect(buckets).toHaveLength(numbers.length);
  for (let size = 1; size <= numbers.length; size++)
    expect((await page(10, (await page(size)).after_key)).buckets).toEqual(buckets.slice(size));
});

test("a format reads only what is no plain number, and commas only if it prints them", async () => {
  const index = await make({ properties: { n: { type: "long" } } }, [{}]);
  const sum = async (format, missing) =>
    (await index.search({ aggs: { sum: { sum: { field: "n", format, missing } } } })).aggregations.sum.value;
  expect([await sum("+0;0", "5"), await sum("#,##0", "1,500")]).toEqual([5, 1500]);
  await expect(sum("0.0", "1,5")).rejects.toThrow("is not a finite number");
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
