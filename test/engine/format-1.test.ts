import { cpSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { expect, test } from "vitest";
import type { Index } from "../../src/index.js";
import { createIndex, SCALAR_FIELDS, SOURCE_MODES } from "./format-1/content.js";
import { counts, newEngine, newFolder, total } from "./helpers.js";

const fields = [...SCALAR_FIELDS, "text", "text.raw", "inferred.tags", "inferred.numbers", "inferred.sparse"];
const aggs = {
  ...Object.fromEntries(fields.map((field) => [field, { terms: { field, size: 100 } }])),
  sum: { stats: { field: "double" } },
  bits: { nested: { path: "parts.bits" }, aggs: { size: { sum: { field: "parts.bits.size" } } } },
  answers: { children: { type: "answer" } },
  notes: { filter: { match: { brief: "1" } } },
  range: { filter: { range: { integer: { gte: 1_000_000, lt: 2_000_000 } } } },
};

async function contentOf(index: Index) {
  const { hits, aggregations } = await index.search({ size: 100, aggs });
  return { hits, aggregations };
}

test.each(SOURCE_MODES)(
  "a format-1 index with %s source reads, takes writes and merges like a new one",
  async (mode) => {
    const dataDir = newFolder();
    cpSync(fileURLToPath(new URL("format-1/data", import.meta.url)), dataDir, { recursive: true });
    const [old, fresh] = [await newEngine({ dataDir }).openIndex(mode), await createIndex(newEngine(), mode)];
    expect([await total(old), await counts(old, "inferred.tags")]).toEqual([46, { x: 12, y: 23, z: 35 }]);
    expect(await contentOf(old)).toEqual(await contentOf(fresh));
    for (const index of [old, fresh]) {
      await index.add([{ _id: "d5", keyword: "new" }]);
      await index.forceMerge();
    }
    expect(await contentOf(old)).toEqual(await contentOf(fresh));
  },
);
