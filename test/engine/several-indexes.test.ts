import { afterAll, expect, test } from "vitest";
import { Engine } from "../../src/index.js";
import { referenceSearch } from "../reference/index.js";

const engine = new Engine({ threads: 2 });
afterAll(() => engine.close());

const mappingsWith = (type) => ({ properties: { tag: { type: "keyword" }, n: { type } } });
const docsOf = (part) =>
  Array.from({ length: 300 }, (_, i) => ({
    tag: [`t${(i * (part + 2)) % 41}`, `own${part}`],
    n: (i % 17) + (part === 2 ? 0.5 : 0),
  }));
const parts = ["integer", "long", "double"].map((type, part) => ({ name: `part-${part}`, type, docs: docsOf(part) }));
for (const { name, type, docs } of parts)
  await (await engine.createIndex(name, { mappings: mappingsWith(type) })).add(docs);

const request = {
  size: 0,
  query: { range: { n: { gt: 2.2 } } },
  aggs: {
    tags: {
      terms: { field: "tag", size: 6 },
      aggs: { n: { terms: { field: "n" } }, distinct: { cardinality: { field: "tag" } } },
    },
  },
};
const expected = (docs) => referenceSearch(mappingsWith("double"), docs, request).aggregations;

test("a pattern is searched as one index, and sees later writes", async () => {
  const all = parts.flatMap(({ docs }) => docs);
  expect((await engine.search("part-*", request)).aggregations).toEqual(expected(all));
  const more = docsOf(7);
  await (await engine.openIndex("part-0")).add(more);
  expect((await engine.search("part-*", request)).aggregations).toEqual(expected([...all, ...more]));
  expect((await engine.search(["part-*", "-part-0"], request)).aggregations).toEqual(expected(all.slice(300)));
});

test("hits name their index", async () => {
  const { hits } = await engine.search(["part-1", "part-2"], { size: 1, sort: [{ n: "desc" }] });
  expect(hits.hits[0]._index).toBe("part-2");
});

test("no match is an empty result, and an unknown name an error", async () => {
  expect((await engine.search("none-*", request)).aggregations.tags.buckets).toEqual([]);
  await expect(engine.search(["part-0", "none"])).rejects.toMatchObject({ status: 404 });
});

test("a field of two types is an error only where it is used", async () => {
  await (await engine.createIndex("odd")).add([{ tag: "x", n: "text" }]);
  await expect(engine.search(["part-1", "odd"], request)).rejects.toThrow(
    '"n" is keyword in "odd" and long in "part-1"',
  );
  expect((await engine.search(["part-1", "odd"], { size: 0, query: { term: { tag: "x" } } })).hits.total.value).toBe(1);
});

test("deleting the indexes frees what the searches kept", async () => {
  const kept = await engine.createIndex("kept");
  for (const name of await engine.listIndexes()) if (name !== "kept") await engine.deleteIndex(name);
  expect((await kept.stats()).memory.used_in_bytes).toBe(0);
});
