import fc from "fast-check";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import type { Index } from "../../src/index.js";
import { seedFor } from "../support/seed.js";
import { counts, holdTasks, merged, newEngine, newFolder, refusal, times, total, usedBytes } from "./helpers.js";

const segmentCount = async (index: Index) => (await index.stats()).segments.count;

async function addSegment(index: Index, docs: object[]) {
  await index.add(docs);
  await index.refresh();
}

test.each([
  { threads: 0, tuning: {} },
  { threads: 0, tuning: { arenaSegmentBytes: 1, multiValued: true } },
  { threads: 2, tuning: {} },
])("any history of writes leaves what a Map would hold, and no memory behind: %j", async (options) => {
  const id = fc.nat(80);
  const doc = fc.tuple(fc.option(id, { nil: undefined }), fc.uniqueArray(fc.nat(300), { maxLength: 4 }));
  const step = fc.oneof(
    { weight: 4, arbitrary: fc.record({ add: fc.array(doc, { maxLength: 90, size: "max" }) }) },
    { weight: 4, arbitrary: fc.record({ add: fc.array(doc, { maxLength: 3 }) }) },
    { weight: 3, arbitrary: fc.record({ delete: fc.array(id, { maxLength: 30 }) }) },
    { weight: 6, arbitrary: fc.constantFrom("search", "search", "search", "refresh", "commit", "merge") },
  );
  const dataDir = newFolder();
  const engine = newEngine({ ...options, dataDir });
  const witness = await engine.createIndex("witness");
  const property = fc.asyncProperty(fc.array(step, { maxLength: 40, size: "max" }), async (steps) => {
    const index = await engine.createIndex("a", { settings: { "merge.policy.segments_per_tier": 4 } });
    const model = new Map<unknown, string[]>();
    const running: Promise<unknown>[] = [];
    try {
      for (const each of [...steps, "search"] as const) {
        if (each === "refresh") running.push(index.refresh());
        else if (each === "commit") running.push(index.commit());
        else if (each === "merge") running.push(index.forceMerge({ maxSegments: 2 }));
        else if (each === "search") {
          const expected: Record<string, number> = {};
          for (const term of [...model.values()].flat()) expected[term] = (expected[term] ?? 0) + 1;
          expect([await counts(index), await total(index)]).toEqual([expected, model.size]);
        } else if ("add" in each) {
          const docs = each.add.map(([_id, terms]) => ({ _id, k: terms.map((term) => `t${term}`) }));
          for (const { _id, k } of docs) model.set(_id ?? Symbol(), k);
          await index.add(docs);
        } else {
          for (const _id of each.delete) model.delete(_id);
          await index.delete(each.delete);
        }
      }
      await Promise.all(running);
    } finally {
      await engine.deleteIndex("a");
    }
    expect(await usedBytes(witness)).toBe(0);
    expect(witness.core.runtime.heap.arenas.size).toBeLessThanOrEqual(1);
  });
  await fc.assert(property, { numRuns: 25, seed: seedFor("histories") });
});

describe("refresh_interval", () => {
  test("of -1 shows writes only after a refresh", async () => {
    const index = await newEngine().createIndex("a", { settings: { index: { refresh_interval: "-1" } } });
    await addSegment(index, [{ _id: 1, k: "a" }]);
    await index.add([{ k: "b" }]);
    await index.delete(1);
    expect(await counts(index)).toEqual({ a: 1 });
    await index.refresh();
    expect(await counts(index)).toEqual({ b: 1 });
  });

  test("of a duration refreshes that long after a write, committed or not", async () => {
    const index = await newEngine({ dataDir: newFolder() }).createIndex("a", { settings: { refresh_interval: "1h" } });
    vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout"] });
    onTestFinished(() => void vi.useRealTimers());
    for (const count of [1, 2]) {
      await index.add([{ k: "a" }]);
      if (count === 2) await index.commit();
      vi.advanceTimersByTime(3_599_999);
      expect(await total(index)).toBe(count - 1);
      vi.advanceTimersByTime(1);
      await index.core.publisher.flush();
      expect(await total(index)).toBe(count);
    }
    expect(vi.getTimerCount()).toBe(0);
  });
});

describe("merges", () => {
  test("in the background keep segments few, and rewrite a worn one", async () => {
    const index = await newEngine({ threads: 2 }).createIndex("a");
    for (let i = 0; i < 45; i++) await addSegment(index, [{ _id: i, k: "a" }]);
    await merged(index);
    expect(await segmentCount(index)).toBeLessThan(10);
    await index.forceMerge();
    await index.delete(times(20, (i) => i));
    await index.refresh();
    await merged(index);
    expect((await index.stats()).docs).toEqual({ count: 25, deleted: 0 });
  });

  test("by force leave maxSegments, and no deleted document", async () => {
    const index = await newEngine().createIndex("a");
    for (let s = 0; s < 6; s++)
      await addSegment(
        index,
        times(10, (i) => ({ _id: s * 10 + i, k: `k${s}` })),
      );
    await index.delete([0, 59]);
    await index.forceMerge({ maxSegments: 3 });
    expect(await index.stats()).toMatchObject({ docs: { count: 58, deleted: 0 }, segments: { count: 3 } });
    await index.forceMerge();
    expect(await segmentCount(index)).toBe(1);
    expect(await counts(index)).toEqual({ k0: 9, k1: 10, k2: 10, k3: 10, k4: 10, k5: 9 });
  });

  test("keep the deletes and replacements that come while they run", async () => {
    const index = await newEngine().createIndex("a");
    for (let s = 0; s < 3; s++)
      await addSegment(
        index,
        times(100, (i) => ({ _id: s * 100 + i, k: s * 100 + i })),
      );
    await index.delete([3, 31, 32]);
    const { reached, release } = holdTasks(index, "merge");
    const merging = index.forceMerge();
    await reached;
    const deleted = [3, 31, 32, 0, 33, 63, 99, ...times(100, (i) => 100 + i), 231, 299];
    await index.delete(deleted);
    await addSegment(index, [{ _id: 250, k: 1000 }]);
    release();
    await merging;
    const left = [...times(300, (i) => i).filter((i) => i !== 250 && !deleted.includes(i)), 1000];
    expect(Object.keys(await counts(index)).map(Number)).toEqual(left);
  });
});

test.each([0, 2])("a search keeps its snapshot, whose memory is freed as it ends, with %i threads", async (threads) => {
  const engine = newEngine({ threads, tuning: { arenaSegmentBytes: 1, inlineValues: 0 } });
  const [index, other] = [await engine.createIndex("a"), await engine.createIndex("b")];
  for (const k of ["a", "b", "c"])
    await addSegment(
      index,
      times(5000, (i) => ({ _id: `${k}${i}`, k })),
    );
  const { arenas } = index.core.runtime.heap;
  expect(arenas.size).toBeGreaterThanOrEqual(3);
  const { reached, release } = holdTasks(index, "match");
  const searching = counts(index, "k", { terms: { k: ["a", "b", "new"] } });
  await reached;
  await index.delete(times(5000, (i) => `a${i}`));
  await addSegment(
    index,
    times(5000, (i) => ({ _id: `b${i}`, k: "new" })),
  );
  await index.forceMerge();
  const deleting = engine.deleteIndex("a");
  // These would take the pages of the snapshot, if it had let go of them.
  await addSegment(
    other,
    times(20_000, (i) => ({ _id: i, k: "other" })),
  );
  await other.delete(times(20_000, (i) => i));
  expect((await refusal(index.search())).type).toBe("index_not_found_exception");
  expect(await usedBytes(other)).toBeGreaterThan(0);
  release();
  expect(await searching).toEqual({ a: 5000, b: 5000 });
  await deleting;
  expect([await usedBytes(other), arenas.size]).toEqual([0, 1]);
});

test("rewriting the same documents, while searching them, takes no more memory", async () => {
  const index = await newEngine({ threads: 2 }).createIndex("a");
  const levels = new Set();
  for (let round = 0; round < 4; round++) {
    for (let part = 0; part < 12; part++) {
      await index.add(times(300, (i) => ({ _id: i * 12 + part, k: `k${i}` })));
      await Promise.all([counts(index), counts(index, "_id")]);
    }
    await index.forceMerge();
    levels.add(await usedBytes(index));
  }
  expect(levels.size).toBe(1);
});

describe("a bad batch", () => {
  test("names the document and the cause, keeps those before it, and leaves no other trace", async () => {
    const index = await newEngine().createIndex("a", { mappings: { properties: { n: { type: "integer" } } } });
    await index.add([{ _id: "x", k: "old" }]);
    const error = await refusal(
      index.add([{ k: "before" }, { _id: "x", k: "bad", fresh: 1, n: "many" }, { k: "after" }]),
    );
    expect(error).toMatchObject({ type: "document_parsing_exception", status: 400 });
    expect(error.message).toMatch(/^document 1 \(_id "x"\): field "n".*"many"/);
    await index.add([{ k: "next", fresh: "a string" }]);
    expect(await counts(index)).toEqual({ old: 1, before: 1, next: 1 });
  });

  test("passes on the error of its source, and keeps what came before", async () => {
    const index = await newEngine().createIndex("a");
    const broken = new Error("the source broke");
    async function* source() {
      yield { k: "a" };
      throw broken;
    }
    await expect(index.add(source())).rejects.toBe(broken);
    expect(await counts(index)).toEqual({ a: 1 });
  });

  test("of ids deletes none", async () => {
    const index = await newEngine().createIndex("a");
    await index.add([{ _id: 1 }]);
    expect((await refusal(index.delete([1, ""]))).status).toBe(400);
    expect(await total(index)).toBe(1);
  });
});

test("a loop of small adds lets the event loop turn", async () => {
  const index = await newEngine().createIndex("a");
  let turned = false;
  setImmediate(() => (turned = true));
  for (let i = 0; i < 1_000_000 && !turned; i++) await index.add([{ k: "a" }]);
  expect(turned).toBe(true);
});

describe("global ordinals", () => {
  const request = { size: 0, profile: true, aggs: { k: { terms: { field: "k" } } } } as const;
  const mapOf = async (index: Index) => (await index.stats()).fielddata.global_ordinals.fields.k;

  async function strategy(index: Index, query?: object) {
    const { profile } = (await index.search({ ...request, query } as never)) as never as {
      profile: { phases: { phase: string; strategy: string }[] };
    };
    return profile.phases.find(({ phase }) => phase === "ordinals")?.strategy;
  }

  async function twoSegments(eager_global_ordinals = false) {
    const mappings = { properties: { k: { type: "keyword", eager_global_ordinals } } } as const;
    const index = await newEngine().createIndex("a", { mappings });
    for (const s of [0, 1])
      await addSegment(
        index,
        times(1000, (i) => ({ _id: i * 2 + s, k: `k${i * 2 + s}`, n: i })),
      );
    return index;
  }

  test("extend from the map before, and survive a refresh that only deletes", async () => {
    const index = await twoSegments();
    expect([await strategy(index), await mapOf(index)]).toMatchObject(["built", { extended: false }]);
    await index.delete([1, 2]);
    expect(await strategy(index)).toBe("cached");
    await index.add([{ _id: "extra", k: ["k5", "k5+"] }]);
    await strategy(index);
    expect(await mapOf(index)).toMatchObject({ extended: true, value_count: 2001 });
    await index.add([{ _id: "extra", k: ["a", "z"] }]);
    const found = await counts(index);
    expect(await mapOf(index)).toMatchObject({ extended: true, value_count: 2002 });
    expect([found.a, found.k5, found["k5+"], found.k999, found.z]).toEqual([1, 1, undefined, 1, 1]);
  });

  test("are bypassed by a selective query", async () => {
    const index = await twoSegments();
    expect(await strategy(index, { term: { n: 7 } })).toBe("terms of the hits");
    expect(await mapOf(index)).toBeUndefined();
  });

  test("are built by the refresh when they are eager", async () => {
    expect(await strategy(await twoSegments(true))).toBe("cached");
  });
});
