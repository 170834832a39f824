import { afterAll, expect, test } from "vitest";
import { Engine } from "../../src/index.js";

// Enough documents to fill the fixed-point words several times over, and a dictionary too large to pack.
const DOCS = 400_000;
const USERS = 70_000;
const COLUMNS = {
  // Over 34 binary orders of magnitude, which leaves the fewest bits for counting.
  spread: (i) => (i === 0 ? 2 ** -8 : (i % 3 === 0 ? -1 : 1) * (2 ** 26 - i - 2 ** -26)),
  wide: (i) => (i % 5 === 0 ? -(2 ** 31) : 2 ** 31 - 1 - (i % 7)),
  byte: (i) => 255 - (i % 251),
  short: (i) => 40_000 - (i % 65_521),
  far: (i) => 2 ** 49 + (i % 1000),
};
const keys = {
  side: (i) => (i % 50 === 0 ? "rare" : "common"),
  // Every pair of these is met in neighbouring documents.
  kind: (i) => `k${(Math.imul(i * i, 0x9e3779b1) >>> 8) % 15}`,
  user: (i) => `u${(i * 7919) % USERS}`,
};

const engine = new Engine({ threads: 2 });
afterAll(() => engine.close());
const properties = { spread: { type: "double" }, wide: { type: "integer" }, far: { type: "long" } };
const index = await engine.createIndex("sums", { mappings: { properties } });
const fields = Object.entries({ ...COLUMNS, ...keys, n: (i) => i % 10 });
await index.add(Array.from({ length: DOCS }, (_, i) => Object.fromEntries(fields.map(([name, at]) => [name, at(i)]))));
await index.forceMerge({ maxSegments: 1 });

const SCALE = 2 ** 26;

function exactSums(key, column, below) {
  const sums = new Map();
  for (let i = 0; i < DOCS; i++)
    if (i % 10 < below) sums.set(keys[key](i), (sums.get(keys[key](i)) ?? 0n) + BigInt(COLUMNS[column](i) * SCALE));
  return sums;
}

const cases = Object.keys(keys).flatMap((key) =>
  Object.keys(COLUMNS).flatMap((column) => [10, 7, 1].map((below) => ({ key, column, below }))),
);

test.each(cases)("the sums of $column by $key, for $below tenths of the documents", async ({ key, column, below }) => {
  const { aggregations } = await index.search({
    size: 0,
    query: { range: { n: { lt: below } } },
    aggs: { top: { terms: { field: key, order: { sum: "desc" } }, aggs: { sum: { sum: { field: column } } } } },
  });
  const expected = [...exactSums(key, column, below)].map(([name, sum]) => [name, Number(sum) / SCALE]);
  expected.sort(([leftName, left], [rightName, right]) => right - left || (leftName < rightName ? -1 : 1));
  expect(aggregations.top.buckets.map((bucket) => [bucket.key, bucket.sum.value])).toEqual(expected.slice(0, 10));
});

test.each(Object.keys(COLUMNS))("the sum and the mean of all of %s", async (field) => {
  const { aggregations } = await index.search({ size: 0, aggs: { sum: { sum: { field } }, avg: { avg: { field } } } });
  const sum = Number([...exactSums("side", field, 10).values()].reduce((left, right) => left + right)) / SCALE;
  expect(aggregations).toEqual({ sum: { value: sum }, avg: { value: sum / DOCS } });
});

test.each(Object.keys(COLUMNS))("the sums of %s by two keys of few values", async (column) => {
  const sums = { sum: { sum: { field: column } } };
  const halves = { range: { field: "n", ranges: [{ to: 5 }, { from: 5 }] }, aggs: sums };
  const filters = {
    filters: { filters: [{ term: { n: 0 } }, { range: { n: { lt: 9 } } }, { match_all: {} }] },
    aggs: sums,
  };
  const { aggregations } = await index.search({
    size: 0,
    aggs: {
      halves: { terms: { field: "side" }, aggs: { halves } },
      filters: { terms: { field: "side" }, aggs: { filters } },
    },
  });
  const expected = (side, below) => exactSums("side", column, below).get(side) ?? 0n;
  const found = (name, row) => aggregations[name].buckets[row][name].buckets.map(({ sum }) => sum.value);
  for (const [row, side] of ["common", "rare"].entries()) {
    const [one, five, nine, all] = [1, 5, 9, 10].map((below) => expected(side, below));
    expect(found("halves", row)).toEqual([five, all - five].map((sum) => Number(sum) / SCALE));
    expect(found("filters", row)).toEqual([one, nine, all].map((sum) => Number(sum) / SCALE));
  }
});

test("one cube sums segments whose integers take one word or two, in any order", async () => {
  // One worker takes them in order and in one turn, so that they share the cube.
  const inOrder = new Engine({ threads: 1 });
  const own = await inOrder.createIndex("widths", { mappings: { properties: { v: { type: "long" } } } });
  const parts = [2 ** 33, 7, 2 ** 33, 7].map((first) =>
    Array.from({ length: 30_000 }, (_, i) => ({ isEven: i % 2 === 0, v: i === 0 ? first : i % 100 })),
  );
  for (const part of parts) {
    await own.add(part);
    await own.refresh();
  }
  const { aggregations } = await own.search({
    size: 0,
    aggs: { sides: { terms: { field: "isEven" }, aggs: { sum: { sum: { field: "v" } } } } },
  });
  await inOrder.close();
  const sumOf = (side) => parts.flat().reduce((sum, { isEven, v }) => sum + (isEven === side ? v : 0), 0);
  expect(aggregations.sides.buckets.map(({ doc_count, sum }) => [doc_count, sum.value])).toEqual([
    [60_000, sumOf(false)],
    [60_000, sumOf(true)],
  ]);
});

test("one cube sums many small segments, whose magnitudes and fullest cells vary", async () => {
  const inOrder = new Engine({ threads: 1, tuning: { cubeRows: 0, storedCounts: false } });
  const settings = { "merge.policy.segments_per_tier": 1000 };
  const own = await inOrder.createIndex("small", { settings, mappings: { properties: { v: { type: "double" } } } });
  // Each segment spans 34 powers of two. That leaves 12 bits for counting, which the first key passes many times over.
  const powers = [-8, 10, -20, ...Array(40).fill(-8)];
  const scale = 2 ** 80;
  const sums = new Map();
  for (const [segment, least] of powers.entries()) {
    const rare = (key) => ({ k: `k${key}`, v: key === segment ? 2 ** least * (1 + 2 ** -52) : 0 });
    const part = Array.from({ length: 1800 }, (_, i) =>
      i < 300 ? rare(i) : { k: "first", v: 2 ** least * (2 ** 34 - i) },
    );
    for (const { k, v } of part) sums.set(k, (sums.get(k) ?? 0n) + BigInt(v * scale));
    await own.add(part);
    await own.refresh();
  }
  const { aggregations } = await own.search({
    size: 0,
    aggs: { top: { terms: { field: "k", size: 301 }, aggs: { sum: { sum: { field: "v" } } } } },
  });
  await inOrder.close();
  expect(aggregations.top.buckets[0].doc_count).toBe(powers.length * 1500);
  expect(new Map(aggregations.top.buckets.map(({ key, sum }) => [key, sum.value]))).toEqual(
    new Map([...sums].map(([key, sum]) => [key, Number(sum) / scale])),
  );
});

test.each([
  ["long", -(2n ** 53n) - 1n],
  ["unsigned_long", 2n ** 53n + 1n],
] as const)("a %s's missing is not rounded before it is summed", async (type, missing) => {
  const own = await engine.createIndex(type, { mappings: { properties: { n: { type } } } });
  for (const part of [
    [{}, {}, {}, { n: 1 }],
    [{}, {}, {}, {}],
  ]) {
    await own.add(part);
    await own.refresh();
  }
  const { aggregations } = await own.search({
    size: 0,
    aggs: { n: { sum: { field: "n", missing: String(missing) } } },
  });
  expect(aggregations.n.value).toBe(Number(missing * 7n + 1n));
});
