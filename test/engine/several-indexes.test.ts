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

test("a hit's source is that of its own index", async () => {
  const dated = { properties: { n: { type: "date", format: "yyyy/MM/dd" } } };
  await (await engine.createIndex("source-a", { mappings: { _source: { enabled: false } } })).add([{ n: true }]);
  await (await engine.createIndex("source-b", { mappings: dated })).add([{ n: "2024/01/15" }]);
  await (await engine.createIndex("source-c")).add(Array.from({ length: 2000 }, () => ({ n: "text" })));
  for (const size of [3, 2002]) {
    const { hits } = await engine.search("source-*", { size });
    const sources = hits.hits.slice(0, 3).map((hit) => hit._source);
    expect(sources).toEqual([undefined, { n: "2024/01/15" }, { n: "text" }]);
  }
});

test("parents and children are never linked across indexes", async () => {
  const family = (name, field) =>
    engine.createIndex(name, { mappings: { properties: { [field]: { type: "join", relations: { q: "a" } } } } });
  const [empty, first, second] = [
    await family("kin-0", "tie"),
    await family("kin-1", "kin"),
    await family("kin-2", "kin"),
  ];
  await first.add([
    { _id: "1", kin: "q" },
    { _id: "2", kin: "q" },
    { _id: "3", kin: { name: "a", parent: "2" } },
  ]);
  const query = { has_child: { type: "a", query: { match_all: {} } } };
  expect((await engine.search("kin-*", { query })).hits.hits.map((hit) => hit._id)).toEqual(["2"]);

  await second.add([{ _id: "4", kin: { name: "a", parent: "1" } }]);
  await empty.add([{ _id: "5", tie: "q" }]);
  for (const request of [
    { query },
    { query: { has_parent: { parent_type: "q", query: { match_all: {} } } } },
    { aggs: { below: { children: { type: "a" } } } },
    { aggs: { above: { parent: { type: "a" } } } },
  ])
    await expect(engine.search(["kin-1", "kin-2"], request)).rejects.toThrow('both "kin-1" and "kin-2" hold some');
  const { hits } = await engine.search("kin-*", { query: { term: { kin: "a" } } });
  expect(hits.hits.map((hit) => hit._source.kin.parent)).toEqual(["2", "1"]);
});

test("deleting the indexes frees what the searches kept", async () => {
  const kept = await engine.createIndex("kept");
  for (const name of await engine.listIndexes()) if (name !== "kept") await engine.deleteIndex(name);
  expect((await kept.stats()).memory.used_in_bytes).toBe(0);
});
