import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll } from "vitest";
import { load } from "../../src/engine/load.js";
import { Engine } from "../../src/index.js";

const folder = mkdtempSync(join(tmpdir(), "termwise-test-"));
const engine = new Engine({ threads: 0 });
let count = 0;

afterAll(async () => {
  await engine.close();
  rmSync(folder, { recursive: true });
});

export function fileOf(content, name = "data") {
  const path = join(folder, `${count++}-${name}`);
  writeFileSync(path, content);
  return path;
}

export function newIndex(mappings?) {
  return engine.createIndex(`index-${count++}`, { mappings });
}

/** Each field's values with their numbers of documents. */
export async function contentOf(index, fields) {
  const content = {};
  for (const field of fields) {
    const { aggregations } = await index.search({ size: 0, aggs: { it: { terms: { field, size: 10_000 } } } });
    const counts = aggregations.it.buckets.map((bucket) => [bucket.key_as_string ?? bucket.key, bucket.doc_count]);
    Object.defineProperty(content, field, { value: Object.fromEntries(counts), enumerable: true });
  }
  return content;
}

/** Loads one or several contents, and gives the report with what the index then holds. */
export async function loaded(contents, { mappings, name, sizes, also = [], ...options }: Record<string, never> = {}) {
  const index = await newIndex(mappings);
  try {
    const files = [contents].flat().map((content) => fileOf(content, name));
    const report = await load(index.core, files, options, sizes);
    return { ...report, content: await contentOf(index, [...Object.keys(report.fields), ...also]) };
  } finally {
    await engine.deleteIndex(index.name);
  }
}

/** What `add` makes of documents. */
export async function added(documents, fields, mappings?) {
  const index = await newIndex(mappings);
  await index.add(documents);
  const content = await contentOf(index, fields);
  await engine.deleteIndex(index.name);
  return content;
}

export const ndjson = (documents) => documents.map((document) => `${JSON.stringify(document)}\n`).join("");
