import { getEventListeners } from "node:events";
import { totalmem } from "node:os";
import type { Piscina } from "piscina";
import { describe, expect, test } from "vitest";
import type { EngineOptions, Index, SearchRequest } from "../../src/index.js";
import { counts, holdTasks, merged, newEngine, newFolder, refusal, times, total, usedBytes } from "./helpers.js";

const DOCS = 40_000;

/** Two segments of documents with eight terms each, among 20,000. Nothing is derived, so memory moves only with searches. */
async function tagged(options: EngineOptions) {
  const index = await newEngine({ ...options, tuning: { deriveAfter: Infinity, ...options.tuning } }).createIndex("a");
  for (const half of [0, 1]) {
    const terms = (doc: number) => times(8, (i) => `t${(doc * (2 * i + 7) + i * 2503 + half) % 20_000}`);
    await index.add(times(DOCS / 2, (doc) => ({ k: terms(doc), g: doc % 10 })));
    await index.refresh();
  }
  return index;
}

function nested(depth: number, size: number): Pick<SearchRequest, "aggs"> {
  return depth === 0 ? {} : { aggs: { k: { terms: { field: "k", size }, ...nested(depth - 1, size) } } };
}

const ask = (index: Index, request: object, signal?: AbortSignal) => index.search({ size: 0, ...request }, { signal });

const answer = async (index: Index, request: object) => (await ask(index, request)).aggregations;

/** Checks that a request is refused, and that the engine is as it was afterwards. */
async function refusedAlone(index: Index, request: object) {
  const [before, level] = [await answer(index, nested(1, 5)), await usedBytes(index)];
  const error = await refusal(ask(index, request));
  expect(await usedBytes(index)).toBe(level);
  expect(await answer(index, nested(1, 5))).toEqual(before);
  return error;
}

describe("limits", () => {
  test("memoryLimit defaults to half of the memory at most", async () => {
    const { memory } = await (await newEngine().createIndex("a")).stats();
    expect(memory.limit_in_bytes).toBeLessThanOrEqual(totalmem() / 2);
  });

  test.each([0, 2])("six levels of size 1,000 pass maxBuckets or memoryLimit, with %i threads", async (threads) => {
    const buckets = await refusedAlone(await tagged({ threads }), nested(6, 1000));
    expect(buckets).toMatchObject({ type: "too_many_buckets_exception", message: expect.stringMatching(/65,?536/) });
    const memory = await refusedAlone(
      await tagged({ threads, maxBuckets: 2 ** 30, memoryLimit: "32mb" }),
      nested(6, 1000),
    );
    expect(memory).toMatchObject({ type: "circuit_breaking_exception", status: 429 });
  });

  test.each([
    [{}, "too_many_buckets_exception"],
    [{ maxBuckets: 2 ** 30, memoryLimit: "32mb" }, "circuit_breaking_exception"],
  ])("a one-millisecond histogram with more gaps than fit is refused: %j", async (options, type) => {
    const index = await newEngine(options).createIndex("a");
    await index.add(["2015-01-01", "2015-01-10", "2025-01-01"].map((day) => ({ day })));
    const aggs = { ms: { date_histogram: { field: "day", fixed_interval: "1ms" } } };
    expect((await refusedAlone(index, { aggs })).type).toBe("too_many_buckets_exception");
    expect((await refusedAlone(index, { aggs, query: { range: { day: { lt: "2016-01-01" } } } })).type).toBe(type);
  });

  test("the response is charged", async () => {
    const index = await tagged({ memoryLimit: "16mb" });
    const metrics = Object.fromEntries(times(10, (i) => [`m${i}`, { max: { field: "unmapped" } }]));
    await ask(index, nested(1, 20_000));
    const error = await refusedAlone(index, { aggs: { k: { terms: { field: "k", size: 20_000 }, aggs: metrics } } });
    expect(error.type).toBe("circuit_breaking_exception");
  });

  test("2^32 keys below one document's terms are refused, and harm nothing", async () => {
    const index = await newEngine({ memoryLimit: "64mb", maxBuckets: 2 ** 30 }).createIndex("a");
    await index.add([{ k: times(2 ** 16, (i) => `t${i}`) }]);
    const aggs = { k: { terms: { field: "k", size: 2 ** 16 }, ...nested(1, 1) } };
    expect((await refusedAlone(index, { aggs })).type).toBe("circuit_breaking_exception");
  });

  test("postings that are built side by side stay within half of memoryLimit together", async () => {
    const index = await newEngine({ memoryLimit: "8mb" }).createIndex("a");
    for (let segment = 0; segment < 6; segment++) {
      await index.add([{ k: "rare" }, ...times(6000, (doc) => ({ k: times(40, (i) => `t${(doc + i * 5) % 250}`) }))]);
      await index.refresh();
    }
    await merged(index);
    const { pool } = index.core.runtime;
    const before = await usedBytes(index);
    for (let i = 0; i < 6; i++) {
      expect((await ask(index, { query: { term: { k: "rare" } } })).hits.total?.value).toBe(6);
      while (pool.longTasks()) await pool.longTasks();
    }
    expect(await usedBytes(index)).toBeGreaterThan(before);
    expect(await usedBytes(index)).toBeLessThanOrEqual(4 * 2 ** 20);
  });

  test("selective searches start no whole map once half of memoryLimit is in use", async () => {
    const index = await tagged({ memoryLimit: "16mb" });
    await index.add([{ k: "t1", g: 10 }]);
    await index.refresh();
    index.core.runtime.heap.lease().charge(8 * 2 ** 20);
    const before = await usedBytes(index);
    for (let i = 0; i < 20; i++) await ask(index, { query: { term: { g: 10 } }, ...nested(1, 5) });
    expect(await usedBytes(index)).toBe(before);
  });

  test("depth and clause counts are refused by name", async () => {
    const index = await tagged({});
    let deep: object = { match_all: {} };
    for (let i = 0; i < 10_000; i++) deep = { bool: { must: deep } };
    const wide = { bool: { should: times(100_000, (i) => ({ term: { g: i } })) } };
    for (const request of [nested(2000, 1), { query: deep }, { query: wide }])
      expect(await refusedAlone(index, request)).toMatchObject({ status: 400, message: expect.stringMatching(/\d/) });
  });

  test.each([
    { threads: 0, memoryLimit: "6mb" },
    { threads: 2, memoryLimit: "8mb" },
  ])("an index that fills $memoryLimit refuses documents, and can be searched, stored and emptied", async (options) => {
    const index = await newEngine({ ...options, dataDir: newFolder() }).createIndex("a");
    function* endless() {
      for (let _id = 0; ; _id++) yield { _id, k: "a", text: Math.random().toString(36), x: Math.random() };
    }
    const error = await refusal(index.add(endless()));
    expect(error.type).toBe("circuit_breaking_exception");
    const added = Number(/^document (\d+)/.exec(error.message)?.[1]);
    expect(await counts(index)).toEqual({ a: added });
    await index.commit();
    await index.delete(times(added, (i) => i));
    await index.add([{ k: "b" }]);
    expect(await counts(index)).toEqual({ b: 1 });
  });
});

describe("stopping a search", () => {
  const request = { query: { range: { g: { lt: 9 } } }, ...nested(2, 10) };
  const piscinaOf = ({ core }: Index) => core.runtime.pool.start() as Piscina;
  const workersOf = (index: Index) => piscinaOf(index).threads;

  test.each(["build", "match", "mapOrdinals", "collect", "reduce"])("does not wait for its task %s", async (task) => {
    const index = await tagged({ threads: 2, tuning: { foldRows: 0, inlineValues: 0 } });
    const ids = workersOf(index).map(({ threadId }) => threadId);
    const { reached, release } = holdTasks(index, task);
    await index.add([{ k: "t1", g: 1 }]);
    const controller = new AbortController();
    const aborted = ask(index, request, controller.signal);
    const late = refusal(ask(index, { ...request, timeout: "20ms" }));
    await reached;
    const reason = new Error("enough");
    controller.abort(reason);
    await expect(aborted).rejects.toBe(reason);
    expect(await late).toMatchObject({ type: "timeout_exception", status: 504 });
    release();
    await ask(index, request);
    const level = await usedBytes(index);
    await ask(index, request);
    expect(await usedBytes(index)).toBe(level);
    expect(workersOf(index).map(({ threadId }) => threadId)).toEqual(ids);
  });

  test("ends the tasks that are running, and frees their memory", async () => {
    const index = await tagged({ threads: 2 });
    await ask(index, request);
    const level = await usedBytes(index);
    const workers = piscinaOf(index);
    const run = workers.run.bind(workers);
    const controller = new AbortController();
    let reply: Promise<unknown> | undefined;
    workers.run = (message) => {
      if (message.task !== "collect" || reply) return run(message);
      controller.abort();
      reply = run(message);
      return reply;
    };
    await expect(ask(index, request, controller.signal)).rejects.toMatchObject({ name: "AbortError" });
    expect(await reply).toMatchObject({ error: { message: "cancelled" } });
    await expect.poll(() => usedBytes(index)).toBe(level);
  });

  test("takes one listener of a shared signal, and leaves none", async () => {
    const index = await newEngine().createIndex("a");
    const { signal } = new AbortController();
    const searches = times(20, () => ask(index, {}, signal));
    expect(getEventListeners(signal, "abort")).toHaveLength(1);
    await Promise.all(searches);
    expect(getEventListeners(signal, "abort")).toHaveLength(0);
    await expect(ask(index, {}, AbortSignal.abort("early"))).rejects.toBe("early");
  });

  describe("a worker that dies", () => {
    /** Kills the workers as each of the next `count` tasks of a kind is handed to one. */
    function killDuring(index: Index, name: string, count: number) {
      const workers = piscinaOf(index);
      const run = workers.run.bind(workers);
      const kills = { left: count };
      workers.run = async (request) => {
        if (request.task !== name || kills.left === 0) return run(request);
        kills.left--;
        // A worker that is still starting would be given no task to fail.
        await run({ ...request, task: "idle" });
        for (const thread of workers.threads) thread.terminate();
        return run(request);
      };
      return kills;
    }

    test.each(["build", "applyDeletes", "mapOrdinals", "collect", "merge"])(
      "during %s has its work retried",
      async (task) => {
        const index = await newEngine({ threads: 1, tuning: { inlineValues: 0 } }).createIndex("a");
        await index.add(times(100, (_id) => ({ _id, k: "a" })));
        await index.refresh();
        const kills = killDuring(index, task, 1);
        await index.add([{ _id: 0, k: "b" }]);
        expect(await counts(index)).toEqual({ a: 99, b: 1 });
        await index.forceMerge();
        expect([await counts(index), kills.left]).toEqual([{ a: 99, b: 1 }, 0]);
      },
    );

    test("twice fails the search clearly, and the pool recovers", async () => {
      const index = await tagged({ threads: 1 });
      const [expected, level] = [await answer(index, request), await usedBytes(index)];
      killDuring(index, "collect", 2);
      expect(await refusal(ask(index, request))).toMatchObject({ type: "worker_failed_exception" });
      expect([await answer(index, request), await usedBytes(index)]).toEqual([expected, level]);
    });

    test("again and again, even while it starts, leaves a whole pool", async () => {
      const index = await tagged({ threads: 2 });
      const expected = await answer(index, request);
      for (let round = 0; round < 3; round++) {
        const searching = answer(index, request).catch(({ type }) => type);
        for (let again = 0; again < 3; again++) await Promise.all(workersOf(index).map((thread) => thread.terminate()));
        expect([expected, "worker_failed_exception"]).toContainEqual(await searching);
        expect(await answer(index, request)).toEqual(expected);
      }
      await Promise.all(times(4, () => answer(index, request)));
      expect(workersOf(index)).toHaveLength(2);
    });
  });
});

describe("concurrent searches", () => {
  test("a light one passes the heavy ones that came before it", async () => {
    const index = await tagged({ threads: 1, maxBuckets: 1e6, tuning: { rangeDocs: 1024, inlineValues: 0 } });
    const light = { aggs: { g: { max: { field: "g" } } } };
    // Until its code is compiled, it is not light.
    for (const request of [nested(1, 1), light, light]) await ask(index, request);
    const order: string[] = [];
    const heavy = times(6, () => ask(index, nested(2, 500)).then(() => order.push("heavy")));
    await ask(index, light).then(() => order.push("light"));
    await Promise.all(heavy);
    expect(order[0]).toBe("light");
  });

  test("wait for memory, and so do the writes among them", async () => {
    const index = await tagged({ threads: 2, memoryLimit: "12mb" });
    const request = nested(2, 200);
    const expected = await answer(index, request);
    const { budget } = index.core.runtime.heap;
    const charge = budget.charge.bind(budget);
    let refusals = 0;
    budget.charge = (pages) => {
      if (budget.usedBytes + pages * 2 ** 14 > budget.limitBytes) refusals++;
      charge(pages);
    };
    const searches = Promise.all(times(24, () => answer(index, request)));
    for (let i = 0; i < 5; i++) {
      await index.add(times(5000, (n) => ({ other: `o${n}` })));
      await index.refresh();
    }
    expect(await searches).toEqual(times(24, () => expected));
    expect(await total(index)).toBe(DOCS + 25_000);
    expect(refusals).toBeGreaterThan(0);
  });

  test("beyond the queue are refused with 429, until there is room", async () => {
    const index = await newEngine().createIndex("a");
    await index.add([{ k: "a" }]);
    await index.refresh();
    const accepted = times(1064, () => counts(index));
    expect(await refusal(counts(index))).toMatchObject({ type: "es_rejected_execution_exception", status: 429 });
    expect(await Promise.all(accepted)).toEqual(times(1064, () => ({ a: 1 })));
    expect(await counts(index)).toEqual({ a: 1 });
  });
});

test("searches that need no worker, awaited in a row, let the event loop turn", async () => {
  const index = await newEngine().createIndex("a");
  await index.add([{ k: "x" }]);
  await index.refresh();
  let hasTurned = false;
  setImmediate(() => (hasTurned = true));
  for (let i = 0; i < 20_000 && !hasTurned; i++) await index.search({ size: 0 });
  expect(hasTurned).toBe(true);
});
