import { afterAll, describe, expect, test } from "vitest";
import { Engine } from "../../src/index.js";

const engine = new Engine({ threads: 2 });
afterAll(() => engine.close());

const mappings = { properties: { tag: { type: "keyword", eager_global_ordinals: true }, pick: { type: "keyword" } } };

/** The same five hits, in a dictionary of any size. */
async function indexWith(terms) {
  const index = await engine.createIndex(`terms-${terms}`, { mappings });
  for (let segment = 0; segment < 2; segment++) {
    await index.add(Array.from({ length: terms / 2 }, (_, i) => ({ tag: `other-${i * 2 + segment}` })));
    await index.add(
      Array.from({ length: 2 + segment }, (_, i) => ({ pick: "yes", tag: ["a", `b${i}`, `c${segment}`] })),
    );
    await index.refresh();
  }
  return index;
}

const [small, large] = [await indexWith(20_000), await indexWith(200_000)];

async function run(index, aggs) {
  const { aggregations, profile } = await index.search({
    size: 0,
    query: { term: { pick: "yes" } },
    aggs,
    profile: true,
  });
  const phases = profile.phases.filter(({ phase }) => phase !== "query");
  const total = (counter) => phases.reduce((sum, phase) => sum + phase[counter], 0);
  const work = { documents: total("documents"), buckets: total("buckets"), terms: total("terms") };
  return { aggregations, work, strategies: profile.aggregations.map(({ strategy }) => strategy) };
}

const nested = (depth, options = {}) => ({
  t: { terms: { field: "tag", ...options }, ...(depth > 1 && { aggs: nested(depth - 1, options) }) },
});

describe("the work of building buckets for a few hits does not grow with the dictionary", () => {
  test.each([
    ["terms", nested(1)],
    ["four levels of terms", nested(4)],
    ["four levels, one at a time", nested(4, { collect_mode: "breadth_first" })],
    ["terms with a regular expression", nested(2, { include: "[ab].*" })],
    ["significant_terms", { s: { significant_terms: { field: "tag", min_doc_count: 1 } } }],
    [
      "significant_terms below terms",
      { t: { terms: { field: "tag" }, aggs: { s: { significant_terms: { field: "tag", min_doc_count: 1 } } } } },
    ],
  ])("%s", async (_name, aggs) => {
    const [few, many] = [await run(small, aggs), await run(large, aggs)];
    expect(many.work).toEqual(few.work);
    expect(many.work.buckets).toBeGreaterThan(0);
    expect(many.work.buckets + many.work.terms).toBeLessThan(1000);
    // Below the top, a level may have a small hash for each parent.
    expect(many.strategies[0]).toBe("hashed");
    expect(many.strategies.filter((each) => each !== "hashed" && each !== "by parent")).toEqual([]);
  });

  test("only min_doc_count 0 goes through the whole dictionary", async () => {
    const { work, aggregations } = await run(large, nested(1, { min_doc_count: 0, size: 8 }));
    expect(work.buckets).toBeGreaterThan(200_000);
    expect(aggregations.t.buckets.slice(-2)).toEqual([
      { key: "other-0", doc_count: 0 },
      { key: "other-1", doc_count: 0 },
    ]);
  });
});
