// Requests as Elasticsearch's dashboards and clients spell them.
import { expect, test } from "vitest";
import { idsOf, indexMaker } from "../hits/setup.js";

const DAY = 86_400_000;
const index = await indexMaker()({ properties: { at: { type: "date", format: "epoch_second" } } }, [
  { _id: "1", at: 86_400, text: "lazy dog", user: { name: "ann" } },
  { _id: "2", at: 3 * 86_400, text: "quick fox", usage: 1 },
  { _id: "3" },
]);

test.each([
  [{ range: { at: { gte: 2 * DAY } } }, ["2"]],
  [{ range: { at: { gte: "172800", relation: "intersects" } } }, ["2"]],
  [{ range: { at: { lt: 172_800, format: "epoch_second" } } }, ["1"]],
  [{ exists: { field: "user.*" } }, ["1"]],
  [{ exists: { field: "us*" } }, ["1", "2"]],
  [{ exists: { field: "*ser" } }, ["1"]],
  [{ match: { text: { query: "dog", prefix_length: 0, max_expansions: 50, fuzzy_transpositions: true } } }, ["1"]],
  [
    { query_string: { query: "fox", type: "best_fields", phrase_slop: 0, escape: false, fuzzy_prefix_length: 0 } },
    ["2"],
  ],
])("%j", async (query, ids) => {
  expect(await idsOf(index, { query })).toEqual(ids);
});

test("numbers in a histogram's bounds are epoch milliseconds", async () => {
  const days = { date_histogram: { field: "at", fixed_interval: "1d", extended_bounds: { min: 0, max: 4 * DAY } } };
  const { aggregations } = await index.search({ size: 0, aggs: { days } });
  expect(aggregations.days.buckets.map(({ doc_count }) => doc_count)).toEqual([0, 1, 0, 1, 0]);
});

test.each([
  [{ aggs: { a: { terms: { field: "_index" } } } }, "_index can be neither searched nor aggregated"],
  [{ query: { term: { _index: "logs" } } }, "_index can be neither searched nor aggregated"],
  [{ query: { query_string: { query: "a", escape: true } } }, "only false is supported"],
  [{ aggs: { a: { date_histogram: { field: "at", interval: "1d" } } } }, /nearest known one is "\w+_interval"/],
])("%j is refused", async (request, message) => {
  await expect(index.search(request)).rejects.toThrow(message);
});
