import { uniformFloat64 } from "pure-rand/distribution/uniformFloat64";
import { xoroshiro128plus } from "pure-rand/generator/xoroshiro128plus";
import { afterAll, describe, expect, test, vi } from "vitest";
import { Engine } from "../../src/index.js";
import { referenceSearch } from "../reference/index.js";
import { firstDifference } from "../support/difference.js";
import { SEED } from "../support/seed.js";

// Derived forms arrive in the background. Each test here waits until its form is there, and compares from then on.
const generator = xoroshiro128plus(SEED);
generator.jump();
const random = () => uniformFloat64(generator);
const pick = (count) => Math.floor(random() * count);

const docs = Array.from({ length: 13_000 }, (_, i) => ({
  _id: String(i),
  tags: Array.from({ length: pick(5) }, () => `t${pick(9000)}`),
  user: i % 9 === 0 ? undefined : `u${Math.floor(2000 ** random())}`,
  owner: `o${pick(400)}`,
  int: pick(200_000) - 50_000,
  long: String(2n ** 60n * BigInt(pick(3) - 1) + BigInt(pick(300))),
  float: i % 7 === 0 ? undefined : Math.fround(Math.exp(random() * 20)),
  mostlyZero: pick(3) === 0 ? random() - 0.5 : 0,
  several: Array.from({ length: pick(4) }, () => random() * 100),
}));
const NUMBERS = { int: "integer", long: "long", float: "float", mostlyZero: "double", several: "double" };
const types = { tags: "keyword", user: "keyword", owner: "keyword", ...NUMBERS };
const mappings = { properties: Object.fromEntries(Object.entries(types).map(([field, type]) => [field, { type }])) };

const terms = (field, aggs?, options = {}) => ({ [field]: { terms: { field, ...options }, aggs } });
const anyValue = (field) => [docs[pick(docs.length)][field]].flat()[0] ?? 1;

describe.each([{ threads: 0 }, { threads: 2, arenaSegmentBytes: 1 }, { threads: 3, inlineValues: 0, rangeDocs: 64 }])(
  "on %j",
  async ({ threads, ...tuning }) => {
    const engine = new Engine({ threads, tuning: { deriveValues: 0, deriveAfter: 1, ...tuning } });
    afterAll(() => engine.close());
    const index = await engine.createIndex("derived", { mappings });
    for (const part of [docs.slice(0, 8500), docs.slice(8500, 8503), docs.slice(8503)]) {
      await index.add(part);
      await index.refresh();
    }
    let live = docs;

    async function remove(isDoomed) {
      await index.delete(live.filter(isDoomed).map((doc) => doc._id));
      live = live.filter((doc) => !isDoomed(doc));
    }
    await remove((doc) => doc._id.endsWith("37"));

    async function agrees(request) {
      const { aggregations, hits, profile } = await index.search({ ...request, size: 0, profile: true });
      const expected = referenceSearch(mappings, live, { ...request, size: 0 });
      const actual = { hits: { total: hits.total }, ...(aggregations && { aggregations }) };
      expect(firstDifference(actual, expected, "sums"), JSON.stringify(request)).toBeUndefined();
      return profile.phases;
    }

    /** Asks until the profile shows that a form is used. */
    const until = (request, isUsed) =>
      vi.waitFor(async () => {
        const { profile } = await index.search({ ...request, size: 0, profile: true });
        expect(isUsed(profile.phases)).toBe(true);
      }, 20_000);
    const readsNoTerm = (phases) => phases.every(({ phase, terms }) => phase !== "collect" && terms === 0);
    const derivedBytes = async () => (await index.stats()).fielddata.memory_size_in_bytes;

    test.each(Object.keys(NUMBERS))("ranges on an index of %s", async (field) => {
      const before = await derivedBytes();
      const values = docs.flatMap((doc) => doc[field] ?? []).sort((a, b) => Number(a) - Number(b));
      const query = { range: { [field]: { gte: values[values.length >> 1] } } };
      const indexed = field === "several" ? values.length : docs.length;
      // The three documents of the middle segment may need none.
      await vi.waitFor(async () => {
        await index.search({ size: 0, query });
        expect((await derivedBytes()) - before).toBeGreaterThanOrEqual((indexed - 9) * 2 + 2 * 8192);
      }, 20_000);
      for (let i = 0; i < 12; i++) {
        const [low, high] = [anyValue(field), anyValue(field)].sort((a, b) => Number(a) - Number(b));
        const ends = [
          { gte: low, lte: high },
          { gt: low, lt: high },
          { gt: low },
          { lte: high },
          { gte: low, lte: low },
        ];
        await agrees({ query: { range: { [field]: ends[i % ends.length] } }, aggs: { n: { sum: { field: "int" } } } });
      }
      for (const length of [5, 40])
        await agrees({ query: { terms: { [field]: Array.from({ length }, () => anyValue(field)) } } });
    });

    test.each(["tags", "user"])("totals of %s", async (field) => {
      await until({ aggs: terms(field) }, readsNoTerm);
      for (const options of [
        { size: 1 },
        { size: 300, total_buckets: true },
        { size: 5000 },
        { min_doc_count: 4, size: 40, total_buckets: true },
        { order: { _count: "asc" }, total_buckets: true },
        { order: { _key: "desc" } },
      ])
        await agrees({ aggs: terms(field, undefined, options) });
      await agrees({ aggs: { all: { cardinality: { field } }, filled: { cardinality: { field, missing: "none" } } } });
      await agrees({ aggs: terms(field, { n: { avg: { field: "int" } } }, { order: { n: "desc" } }) });
      await agrees({ query: { range: { int: { lt: 0 } } }, aggs: { s: { significant_terms: { field } } } });
    });

    test.each(["tags", "user"])("leaders of %s", async (field) => {
      const below = (lt) => ({ range: { int: { lt } } });
      await vi.waitFor(async () => {
        const request = { size: 0, query: below(140_000), aggs: terms(field, undefined, { size: 2 }), profile: true };
        expect((await index.search(request)).profile.aggregations[0].strategy).toBe("leaders");
      }, 20_000);
      const withoutTheBest = { bool: { must_not: { terms: { user: ["u1", "u2"] } } } };
      const lastSegment = { ids: { values: docs.slice(8503).map((doc) => doc._id) } };
      for (const query of [
        below(149_000),
        below(100_000),
        below(30_000),
        below(-30_000),
        withoutTheBest,
        lastSegment,
      ]) {
        for (const options of [{ size: 1 }, { size: 3, from: 1 }, { size: 40 }, { min_doc_count: 7, size: 900 }])
          await agrees({ query, aggs: terms(field, undefined, options) });
        await agrees({ query, aggs: terms(field, terms("owner"), { size: 2, collect_mode: "breadth_first" }) });
        await agrees({ query, aggs: terms(field, undefined, { size: 2, total_buckets: true }) });
      }
    });

    test("further leaders take over where the first run out", async () => {
      // The first have a quarter of the values, and these 2,000 terms have more.
      const request = { query: { range: { int: { lt: 145_000 } } }, aggs: terms("tags", undefined, { size: 2000 }) };
      await until(
        request,
        (phases) =>
          phases.filter(({ phase }) => phase === "collect").length === 2 &&
          !phases.some(({ phase }) => phase === "merge"),
      );
      await agrees(request);
      for (const lt of [140_000, 110_000])
        await agrees({ query: { range: { int: { lt } } }, aggs: terms("tags", undefined, { size: 700 }) });
    });

    test("a delete ends the totals that counted the document", async () => {
      const request = { aggs: terms("user") };
      await until(request, readsNoTerm);
      await remove((doc) => doc.user === "u1" && doc._id.endsWith("1"));
      await agrees(request);
      await until(request, readsNoTerm);
      await agrees(request);
    });

    test("a rare term's documents come from postings", async () => {
      const term = (owner) => ({ term: { owner } });
      await until({ query: term("o7") }, (phases) => phases.find(({ phase }) => phase === "query").documents === 0);
      const aggs = {
        ...terms("tags", terms("tags", { ...terms("user"), ...terms("tags", undefined, { min_doc_count: 2 }) })),
        cheap: { filter: { range: { int: { lt: 40_000 } } }, aggs: terms("user") },
        other: { filter: term("o8") },
      };
      for (const query of [
        term("o7"),
        term("nobody"),
        { terms: { owner: ["o1", "o399"] } },
        { terms: { owner: ["o0", "o1", "o77", "o99", "nobody"] } },
        { terms: { owner: Array.from({ length: 60 }, (_, i) => `o${i}`) } },
        { bool: { filter: term("o9"), must_not: { term: { user: "u1" } } } },
        { bool: { must_not: term("o9"), filter: { range: { int: { gt: 145_000 } } } } },
      ])
        await agrees({ query, aggs });
      for (const [query, post_filter] of [
        [term("nobody"), { exists: { field: "user" } }],
        [term("o7"), { exists: { field: "user" } }],
        [{ range: { int: { gt: 0 } } }, term("o7")],
      ])
        await agrees({ query, post_filter });
    });

    test("survivors' documents come from postings", async () => {
      const mean = { n: { avg: { field: "int" } } };
      const request = { aggs: terms("owner", mean, { size: 3, collect_mode: "breadth_first" }) };
      await until(request, (phases) => phases.findLast(({ phase }) => phase === "collect").documents < 200);
      for (const query of [undefined, { range: { int: { gt: 0 } } }]) {
        for (const below of [mean, terms("tags", terms("user", mean)), terms("tags", terms("user", terms("tags")))])
          await agrees({ query, aggs: terms("owner", below, { size: 7, collect_mode: "breadth_first" }) });
      }
    });

    test("percentiles from the bins that hold them", async () => {
      for (const field of ["int", "float", "mostlyZero", "several"]) {
        const p = { percentiles: { field, percents: [0, 0.1, 25, 50, 50.01, 99, 100] } };
        const parts = { histogram: { field: "int", interval: 30_000 }, aggs: { p } };
        await agrees({ aggs: { p, parts, ...terms("user", { p }, { size: 3, collect_mode: "breadth_first" }) } });
      }
    });

    test("all of it is freed with the index", async () => {
      const other = await engine.createIndex("other");
      await engine.deleteIndex("derived");
      await vi.waitFor(async () => expect((await other.stats()).memory.used_in_bytes).toBe(0), 20_000);
    });
  },
);

test("selective searches get the whole map, once their own maps have cost as much", async () => {
  const engine = new Engine({ threads: 0 });
  const index = await engine.createIndex("selective", { mappings });
  for (const part of [docs.slice(0, 6000), docs.slice(6000)]) {
    await index.add(part);
    await index.refresh();
  }
  const request = { size: 0, query: { term: { owner: "o7" } }, aggs: terms("tags"), profile: true };
  const strategy = async () =>
    (await index.search(request)).profile.phases.find(({ phase }) => phase === "ordinals").strategy;
  expect(await strategy()).toBe("terms of the hits");
  await vi.waitFor(async () => expect(await strategy()).toBe("cached"), 20_000);
  await engine.close();
});
