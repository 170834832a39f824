import { afterAll, describe, expect, test } from "vitest";
import { Engine } from "../../src/index.js";

// Enough rows for the engine to choose partitions by itself. Some of the property tests' layouts force them.
const DOCS = 270_000;
const idOf = (n) => (n % 10 === 0 ? n % 70 : (n * 7919) % 200_003) * 2 ** 31;
const docs = Array.from({ length: DOCS }, (_, n) => ({ id: idOf(n), side: n % 3, few: (n % 50) * 2 ** 40 }));
const properties = { id: { type: "long" }, side: { type: "byte" }, few: { type: "long" } };

function counted(own) {
  const counts = new Map();
  for (const { id } of own) counts.set(id, (counts.get(id) ?? 0) + 1);
  return [...counts]
    .map(([key, doc_count]) => ({ key, doc_count }))
    .sort((a, b) => b.doc_count - a.doc_count || a.key - b.key);
}

describe.each([0, 2])("on %i threads", async (threads) => {
  const engine = new Engine({ threads, maxBuckets: 250_000 });
  afterAll(() => engine.close());
  const index = await engine.createIndex("partitions", { mappings: { properties } });
  await index.add(docs);
  const search = (aggs) => index.search({ size: 0, aggs, profile: true });
  const strategies = ({ profile }) => profile.aggregations.map(({ strategy }) => strategy);

  test.each([20, 150_000])("the top %i of many numbers", async (size) => {
    const response = await search({ id: { terms: { field: "id", size } }, all: { cardinality: { field: "id" } } });
    const expected = counted(docs);
    const { id, all } = response.aggregations;
    expect(strategies(response)).toEqual(["partitioned", "partitioned"]);
    expect(JSON.stringify(id.buckets)).toBe(JSON.stringify(expected.slice(0, size)));
    expect(id.sum_other_doc_count).toBe(expected.slice(size).reduce((sum, { doc_count }) => sum + doc_count, 0));
    expect(all.value).toBe(expected.length);
  });

  test("many numbers below other buckets", async () => {
    const aggs = { id: { terms: { field: "id" } }, all: { cardinality: { field: "id" } } };
    const response = await search({ side: { terms: { field: "side" }, aggs } });
    expect(strategies(response).slice(1)).toEqual(["partitioned", "partitioned"]);
    expect(response.aggregations.side.buckets).toHaveLength(3);
    for (const { key, id, all } of response.aggregations.side.buckets) {
      const expected = counted(docs.filter(({ side }) => side === key));
      expect([id.buckets, all.value]).toEqual([expected.slice(0, 10), expected.length]);
    }
  });

  test("more buckets than a response may have are refused by one table", async () => {
    const small = new Engine({ threads, maxBuckets: 1000, tuning: { partitions: 4 } });
    const own = await small.createIndex("small", { mappings: { properties } });
    await own.add(docs.slice(0, 900));
    const aggs = { id: { terms: { field: "id", size: 5000 } } };
    expect(strategies(await own.search({ size: 0, aggs, profile: true }))).toEqual(["hashed"]);
    await own.add(docs.slice(900, 3000));
    await expect(own.search({ size: 0, aggs })).rejects.toMatchObject({ type: "too_many_buckets_exception" });
    await small.close();
  });

  test("a search whose lists do not fit is counted in hashes", async () => {
    const tight = new Engine({ threads, memoryLimit: "32mb", tuning: { partitions: 4 } });
    const own = await tight.createIndex("tight", { mappings: { properties } });
    await own.add(docs.slice(0, 30_000));
    const aggs = Object.fromEntries(Array.from({ length: 40 }, (_, i) => [i, { cardinality: { field: "few" } }]));
    const response = await own.search({ size: 0, aggs, profile: true });
    await tight.close();
    expect(new Set(strategies(response))).toEqual(new Set(["hashed"]));
    expect(Object.values(response.aggregations)).toEqual(Array(40).fill({ value: 50 }));
  });

  test("few numbers stay in one hash", async () => {
    expect(strategies(await search({ few: { terms: { field: "few" } } }))).toEqual(["hashed"]);
  });
});
