import { uniformFloat64 } from "pure-rand/distribution/uniformFloat64";
import { xoroshiro128plus } from "pure-rand/generator/xoroshiro128plus";
import { afterAll, describe, expect, test, vi } from "vitest";
import { Engine } from "../../src/index.js";
import { SEED } from "../support/seed.js";

// The segments here have several blocks of a range index: whole ones, one of a single value, and one of a whole step.
const SEGMENTS = [65_537, 32_768, 34_816];

const generator = xoroshiro128plus(SEED);
generator.jump();
const random = () => uniformFloat64(generator);
const pick = (count) => Math.floor(random() * count);

const FIELDS = {
  int: ["integer", () => pick(1_000_000) - 300_000],
  repeated: ["integer", () => pick(40) * 100_000],
  long: ["long", () => pick(2 ** 44)],
  gaps: ["double", () => (pick(5) === 0 ? undefined : Math.exp(random() * 9))],
  float: ["float", () => Math.fround(random() - 0.5)],
  mostlyZero: ["double", () => (pick(3) === 0 ? random() - 0.5 : 0)],
  drifting: ["integer", (i) => i * 3 + pick(400_000)],
  several: ["double", () => Array.from({ length: pick(3) }, random)],
};
const entries = Object.entries(FIELDS);
const docs = Array.from({ length: SEGMENTS.reduce((sum, size) => sum + size) }, (_, n) => ({
  n,
  ...Object.fromEntries(entries.map(([field, [, make]]) => [field, make(n)])),
}));
const properties = {
  n: { type: "integer" },
  ...Object.fromEntries(entries.map(([field, [type]]) => [field, { type }])),
};

describe.each([32_768, 4160])("in ranges of %i documents", async (rangeDocs) => {
  const engine = new Engine({ threads: 0, tuning: { deriveValues: 0, deriveAfter: 1, rangeDocs } });
  afterAll(() => engine.close());
  const index = await engine.createIndex("ranges", { mappings: { properties } });
  let added = 0;
  for (const size of SEGMENTS) {
    await index.add(docs.slice(added, added + size));
    await index.refresh();
    added += size;
  }
  const derivedBytes = async () => (await index.stats()).fielddata.memory_size_in_bytes;

  test.each(Object.keys(FIELDS))("a range index of %s finds what a scan does", async (field) => {
    const lists = docs.map((doc) => [doc[field] ?? []].flat());
    const values = Float64Array.from(lists.flat()).sort();
    const before = await derivedBytes();
    await vi.waitFor(async () => {
      await index.search({ size: 0, query: { range: { [field]: { gt: values[values.length >> 1] } } } });
      expect((await derivedBytes()) - before).toBeGreaterThan(values.length * 3.5);
    }, 20_000);

    for (let i = 0; i < 24; i++) {
      const from = pick(values.length);
      const [gte, lte] = [
        values[from],
        values[Math.min(values.length - 1, from + Math.floor(values.length ** random()))],
      ];
      const range = [{ gte, lte }, { gte }, { lte }, { gte, lte: values[pick(values.length)] }][i % 4];
      const isWithin = (value) => value >= (range.gte ?? -Infinity) && value <= (range.lte ?? Infinity);
      const hits = docs.filter(({ n }) => lists[n].some(isWithin));
      const request = { size: 0, query: { range: { [field]: range } }, aggs: { n: { stats: { field: "n" } } } };
      expect((await index.search(request)).aggregations.n, JSON.stringify(range)).toMatchObject({
        count: hits.length,
        sum: hits.reduce((sum, { n }) => sum + n, 0),
        min: hits[0]?.n ?? null,
        max: hits.at(-1)?.n ?? null,
      });
    }
  });
});

test("a list finds a widened field's rounded integers with a range index too", async () => {
  const engine = new Engine({ threads: 0, tuning: { deriveValues: 0, deriveAfter: 1 } });
  const index = await engine.createIndex("widened");
  await index.add([0n, 7n, 2n ** 60n + 1n, 2n ** 61n].map((v) => ({ v })));
  await index.refresh();
  await index.add([{ v: 0.5 }]);
  const hits = async (query) => (await index.search({ size: 0, query })).hits.total.value;
  await vi.waitFor(async () => {
    expect(await hits({ range: { v: { gt: 3 } } })).toBe(3);
    expect((await index.stats()).fielddata.memory_size_in_bytes).toBeGreaterThan(0);
  });
  expect(await hits({ terms: { v: [2 ** 60, 3, 4, 7] } })).toBe(2);
  await engine.close();
});

test("a widened field's integers match as the doubles that they round to, before a merge as after it", async () => {
  const engine = new Engine({ threads: 0 });
  const index = await engine.createIndex("widened");
  const centres = [2n ** 53n, 2n ** 53n + 2n, 2n ** 55n, 2n ** 55n + 8n].flatMap((centre) => [centre, -centre]);
  const values = centres.flatMap((centre) => Array.from({ length: 11 }, (_, i) => centre + BigInt(i - 5)));
  await index.add(values.map((v) => ({ v })));
  await index.refresh();
  await index.add([{ v: 0.5 }]);
  const doubles = [0.5, ...values.map(Number)];
  const hits = async (query) => (await index.search({ size: 0, query })).hits.total.value;
  for (const _ of ["unmerged", "merged"]) {
    for (const bound of new Set(doubles)) {
      const count = (test) => doubles.filter(test).length;
      expect(await hits({ term: { v: bound } })).toBe(count((v) => v === bound));
      expect(await hits({ range: { v: { gt: bound } } })).toBe(count((v) => v > bound));
      expect(await hits({ range: { v: { lt: bound } } })).toBe(count((v) => v < bound));
    }
    await index.forceMerge();
  }
  await engine.close();
});
