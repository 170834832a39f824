import { afterAll, describe, expect, test, vi } from "vitest";
import { Engine } from "../../src/index.js";
import { referenceSearch } from "../reference/index.js";
import { firstDifference } from "../support/difference.js";

// The property tests' indexes are too small for the paths that only pay at scale. This one is just large enough.
let state = 7;
const random = () => {
  state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
  return state / 2 ** 32;
};
const pick = (count) => Math.floor(random() * count);

const docs = Array.from({ length: 24_000 }, (_, i) => ({
  _id: String(i),
  tags: Array.from({ length: pick(6) }, () => `t${pick(20_000)}`),
  user: i % 50 === 0 ? undefined : `u${Math.floor(3000 ** random())}`,
  host: `h${pick(700)}`,
  status: `s${pick(5)}`,
  n: pick(1000) - 300,
  at: Date.UTC(2024, 2, 9) + i * 9000,
  serial: ((i * 7919) % 24_001) * 2 ** 33 - 2 ** 45,
  x: pick(9) === 0 ? 0 : (random() - 0.4) * 1e4,
}));
const types = {
  tags: "keyword",
  user: "keyword",
  host: "keyword",
  status: "keyword",
  n: "integer",
  x: "double",
  at: "date",
  serial: "long",
};
const mappings = { properties: Object.fromEntries(Object.entries(types).map(([field, type]) => [field, { type }])) };

const terms = (field, aggs?, options = {}) => ({ [field]: { terms: { field, ...options }, aggs } });
const half = { range: { n: { lt: 200 } } };
const late = { collect_mode: "breadth_first" };

const REQUESTS = [
  ["stored counts", { aggs: terms("tags") }, ["stored counts"]],
  [
    "counts in segment ordinals",
    { query: half, aggs: { ...terms("tags"), ...terms("user"), ...terms("n") } },
    ["dense", "dense", "dense"],
  ],
  ["a few survivors", { aggs: terms("tags", terms("tags", terms("user"))) }],
  ["a few survivors of a query", { query: half, aggs: terms("tags", terms("tags", terms("tags"))) }],
  ["many survivors", { query: half, aggs: terms("tags", terms("status"), { size: 60, ...late }) }],
  ["few survivors of a single-valued field", { query: half, aggs: terms("host", terms("user"), { size: 5, ...late }) }],
  ["frequent survivors", { aggs: terms("user", terms("host"), { size: 4, ...late }) }],
  ["counts by parent", { aggs: terms("host", terms("tags"), { size: 600, ...late }) }, ["stored counts", "by parent"]],
  ["fixed-point sums", { aggs: terms("status", { mean: { avg: { field: "x" } }, total: { sum: { field: "x" } } }) }],
  [
    "an order by one statistic",
    { aggs: terms("host", { s: { stats: { field: "x" } } }, { order: { "s.max": "desc" } }) },
  ],
  [
    "counts by parent in an array",
    { aggs: terms("status", terms("tags", undefined, { min_doc_count: 2, order: { _count: "desc" } }), late) },
  ],
  ["the rarest by parent", { aggs: terms("status", terms("tags", undefined, { order: { _count: "asc" } }), late) }],
  [
    "a cube of two columns, under a query",
    { query: half, aggs: terms("status", terms("host", { s: { stats: { field: "x" } }, n: { avg: { field: "n" } } })) },
  ],
  [
    "a cube of filters and a column with gaps",
    {
      aggs: {
        f: {
          filters: { filters: { half, first: { term: { status: "s0" } } } },
          aggs: terms("user", { at: { max: { field: "at" } } }, { missing: "none" }),
        },
      },
    },
  ],
  [
    "a cube of overlapping ranges",
    {
      query: half,
      aggs: {
        r: {
          range: { field: "x", ranges: [{ to: 0 }, { from: 0, to: 0.5 }, { from: -900, to: 2000 }, { from: 2000 }] },
          aggs: terms("status", { x: { extended_stats: { field: "x" } } }),
        },
        many: {
          range: { field: "n", ranges: Array.from({ length: 30 }, (_, i) => ({ from: i * 9, to: i * 9 + 20 })) },
        },
      },
    },
  ],
  [
    "filters and metrics from their bitsets",
    {
      query: { bool: { must_not: { term: { status: "s4" } } } },
      aggs: {
        x: { extended_stats: { field: "x" } },
        f: {
          filters: { filters: { rare: { term: { host: "h1" } }, first: { term: { status: "s0" } }, half } },
          aggs: {
            serial: { stats: { field: "serial" } },
            in: { filter: { exists: { field: "user" } }, aggs: { n: { avg: { field: "n" } } } },
          },
        },
        one: { filter: { terms: { status: ["s0", "s1", "s3", "s4"] } }, aggs: { x: { stats: { field: "x" } } } },
      },
    },
  ],
  [
    "extremes from zones",
    {
      aggs: Object.fromEntries(
        ["n", "at", "serial"].flatMap((field) => ["min", "max"].map((type) => [type + field, { [type]: { field } }])),
      ),
    },
  ],
  ["a counted background", { query: half, aggs: { s: { significant_terms: { field: "user" } } } }],
  [
    "zones in one bucket",
    {
      aggs: {
        d: {
          date_histogram: { field: "at", calendar_interval: "day", time_zone: "America/New_York" },
          aggs: terms("status"),
        },
      },
    },
  ],
] as const;

const expected = new Map();

describe.each([
  { threads: 2, deletes: false, tuning: { rangeDocs: 1024, foldRows: 0 } },
  {
    threads: 3,
    deletes: true,
    tuning: { rangeDocs: 2048, blockDocs: 100, foldRows: 0, arenaSegmentBytes: 1, inlineValues: 0 },
  },
  { threads: 0, deletes: true, tuning: { deriveValues: 0, deriveAfter: 1, cubeRows: 0 } },
  { threads: 2, deletes: false, tuning: { cubeRows: 0, blockDocs: 100, rangeDocs: 4096, byParent: undefined } },
])("on %j", async ({ threads, deletes, tuning }) => {
  const engine = new Engine({ threads, tuning: { byParent: true, ...tuning } });
  afterAll(() => engine.close());
  const index = await engine.createIndex("shortcuts", { mappings });
  for (const [from, to] of [
    [0, 9000],
    [9000, 9010],
    [9010, 24_000],
  ]) {
    await index.add(docs.slice(from, to));
    await index.refresh();
  }
  const isDeleted = (doc) => deletes && Number(doc._id) % 11 === 3;
  await index.delete(docs.filter(isDeleted).map((doc) => doc._id));
  const live = docs.filter((doc) => !isDeleted(doc));

  async function agrees(name, request) {
    const key = `${name} ${deletes}`;
    if (!expected.has(key)) expected.set(key, referenceSearch(mappings, live, request).aggregations);
    const { aggregations, profile } = await index.search({ ...request, size: 0, profile: true });
    expect(firstDifference(aggregations, expected.get(key), "sums")).toBeUndefined();
    return profile;
  }

  test.each(REQUESTS)("%s", async (name, request, strategies?) => {
    const profile = await agrees(name, request);
    if (strategies && !("byParent" in tuning))
      expect(profile.aggregations.map(({ strategy }) => strategy)).toEqual(strategies);
  });

  test.runIf("deriveAfter" in tuning)("the live documents' counts spare the deleted ones a visit", async () => {
    await vi.waitFor(async () => {
      const { phases } = await agrees(...(REQUESTS[0].slice(0, 2) as [string, object]));
      expect(phases.map(({ phase }) => phase)).not.toContain("collect");
    }, 20_000);
  });

  test.runIf("deriveValues" in tuning).each([REQUESTS[2], REQUESTS[3], REQUESTS[5]])(
    "postings spare the scan for %s",
    async (name, request) => {
      await vi.waitFor(async () => {
        const { phases, aggregations } = await agrees(name, request);
        // Where leaders answer the first level, it has no merge to come after.
        const top = aggregations[0].aggregation;
        const second = phases[phases.findLastIndex((phase) => phase.for?.includes(top)) + 1];
        expect(second.phase).toBe("collect");
        expect(second.documents).toBeLessThan(500);
      }, 20_000);
    },
  );
});

test("a large response has the right keys, with a missing one among them", async () => {
  const engine = new Engine({ threads: 2, maxBuckets: 100_000 });
  const index = await engine.createIndex("large");
  const keys = Array.from(
    { length: 70_000 },
    (_, i) => `${String(i).padStart(5, "0")}${i % 7 === 0 ? " and a longer end" : ""}${i === 69_000 ? "é" : ""}`,
  );
  for (const remainder of [0, 1, 2]) {
    await index.add([{}, ...keys.filter((_, i) => i % 3 === remainder).map((key) => ({ key }))]);
    await index.refresh();
  }
  const { aggregations } = await index.search({
    size: 0,
    aggs: { all: { terms: { field: "key", size: 100_000, missing: "5", order: { _key: "asc" } } } },
  });
  await engine.close();
  expect(aggregations.all.buckets.map(({ key }) => key).join()).toBe([...keys, "5"].sort().join());
});

test("a histogram's gaps have no empty terms", async () => {
  const engine = new Engine({ threads: 0 });
  const index = await engine.createIndex("gaps", { mappings });
  const own = [0, 2].map((n) => ({ n, status: `s${n}` }));
  await index.add(own);
  const aggs = {
    n: { histogram: { field: "n", interval: 1 }, aggs: terms("status", undefined, { min_doc_count: 0 }) },
  };
  const { aggregations } = await index.search({ size: 0, aggs });
  expect(aggregations.n.buckets.map(({ status }) => status.buckets.length)).toEqual([2, 0, 2]);
  expect(aggregations).toEqual(referenceSearch(mappings, own, { aggs }).aggregations);
  await engine.close();
});
