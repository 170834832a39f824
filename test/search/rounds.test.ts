import { afterAll, expect, test } from "vitest";
import { Engine } from "../../src/index.js";

const DOCS = 60_000;
const tagsOf = (doc) => Array.from({ length: 9 }, (_, i) => `t${(doc * 9 + i) % 499}`);
const docs = Array.from({ length: DOCS }, (_, doc) => ({ even: tagsOf(doc), skewed: ["all", ...tagsOf(doc)], n: doc }));

const engine = new Engine({ threads: 0 });
afterAll(() => engine.close());
const index = await engine.createIndex("tags");
await index.add(docs);

test.each([
  ["even", undefined, 2],
  ["skewed", undefined, 1],
  ["even", { range: { n: { gte: 1 } } }, 1],
])("a metric below %s terms, under the query %j, is collected in round %i", async (field, query, round) => {
  const { aggregations, profile } = await index.search({
    size: 0,
    query,
    profile: true,
    aggs: { top: { terms: { field, size: 3 }, aggs: { sum: { sum: { field: "n" } } } } },
  });
  expect(profile.aggregations.find(({ type }) => type === "sum").round).toBe(round);
  expect(aggregations.top.buckets).toHaveLength(3);
  for (const { key, sum } of aggregations.top.buckets)
    expect(sum.value).toBe(docs.reduce((total, doc) => total + (doc[field].includes(key) ? doc.n : 0), 0));
});
