import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test, vi } from "vitest";
import { newEngine, newFolder, refusal, times } from "./helpers.js";

const FIELDS = times(12, (i) => `n${i}`);
const DOCS = 60_000;
const docs = (from, count) =>
  times(count, (doc) => Object.fromEntries(FIELDS.map((field, i) => [field, ((from + doc) * 7919 + i) % 100_003])));
const query = { bool: { filter: FIELDS.map((field) => ({ range: { [field]: { lt: 50_000 } } })) } };
const hitsAmong = (all) => all.filter((doc) => FIELDS.every((field) => doc[field] < 50_000)).length;

/** An index of about 3 MB, whose range indexes take as much again. */
async function withRangeIndexes(threads, memoryLimit) {
  const engine = newEngine({
    threads,
    memoryLimit,
    maxBuckets: 2 ** 30,
    tuning: { deriveValues: 0, deriveAfter: 1 },
  });
  const index = await engine.createIndex("a");
  await index.add(docs(0, DOCS));
  const hits = async () => (await index.search({ size: 0, query })).hits.total.value;
  const derivedBytes = async () => (await index.stats()).fielddata.memory_size_in_bytes;
  await vi.waitFor(async () => {
    await hits();
    expect(await derivedBytes()).toBeGreaterThan(FIELDS.length * DOCS * 3.5);
  }, 20_000);
  await hits();
  return { engine, index, hits, derivedBytes };
}

test.each([0, 2])("derived forms make room for a search, and come back, with %i threads", async (threads) => {
  const { index, hits, derivedBytes } = await withRangeIndexes(threads, "24mb");
  const { memory, segments, fielddata } = await index.stats();
  // Each bucket is charged 128 bytes, so these fit only in the memory that the forms hold. The memory in use is no
  // guide to that, since it may still include a build's scratch.
  const free = memory.limit_in_bytes - segments.memory_in_bytes - fielddata.memory_size_in_bytes;
  const buckets = Math.floor((free + fielddata.memory_size_in_bytes / 4) / 128);
  const gaps = (count) => ({
    size: 0,
    query: { term: { n0: 0 } },
    aggs: { h: { histogram: { field: "n0", interval: 1, extended_bounds: { max: count - 1 } } } },
  });
  expect((await index.search(gaps(buckets))).aggregations.h.buckets).toHaveLength(buckets);
  expect(await derivedBytes()).toBe(0);
  expect((await refusal(index.search(gaps(buckets * 2)))).type).toBe("circuit_breaking_exception");

  const expected = hitsAmong(docs(0, DOCS));
  await vi.waitFor(async () => {
    expect(await Promise.all(times(10, hits))).toEqual(times(10, () => expected));
    expect(await derivedBytes()).toBeGreaterThan(FIELDS.length * DOCS * 3.5);
  }, 20_000);
  expect(await hits()).toBe(expected);
});

test.each([0, 2])("derived forms make room for documents, with %i threads", async (threads) => {
  const { engine, hits, derivedBytes } = await withRangeIndexes(threads, "14mb");
  const other = await engine.createIndex("b");
  const fill = async () => {
    for (let from = 0; from < DOCS * 10; from += 5000) {
      await other.add(docs(from, 5000));
      await other.refresh();
    }
  };
  expect((await refusal(fill())).message).toContain("may fill only");
  expect(await derivedBytes()).toBe(0);
  expect(await hits()).toBe(hitsAmong(docs(0, DOCS)));
});

test("derived forms make room for the pieces of a file", async () => {
  const { engine, index, derivedBytes } = await withRangeIndexes(0, "24mb");
  const path = join(newFolder(), "rows.csv");
  writeFileSync(path, `n\n${times(20_000, (i) => i).join("\n")}\n`);
  const other = await engine.createIndex("b");
  // All that is free is taken, so the first piece finds no memory.
  const { heap } = index.core.runtime;
  const rest = heap.lease();
  rest.charge(heap.budget.limitBytes - heap.budget.usedBytes);
  expect((await other.load(path)).rows).toBe(20_000);
  expect(await derivedBytes()).toBe(0);
});
