import { describe, expect, test } from "vitest";
import { idsOf, indexMaker } from "./setup.js";

const make = indexMaker();
const refusal = (message) => ({ status: 400, message: expect.stringMatching(message) });

describe("nested", () => {
  const mappings = {
    properties: { a: { type: "nested", properties: { n: { type: "byte" }, b: { type: "nested" } } } },
  };
  const down = (path, aggs = {}) => ({ nested: { path }, aggs });

  test("a refused document leaves none of its objects behind", async () => {
    const index = await make(mappings, [{ _id: "1", a: { n: 1 } }]);
    await expect(index.add([{ a: [{ n: 2, b: [{ k: "x" }] }, { n: 300 }] }])).rejects.toMatchObject(refusal(/"a\.n"/));
    await index.add([{ _id: "2", a: [{ n: 3, b: { k: "y" } }] }]);
    const { hits } = await index.search({});
    expect(hits.hits.map(({ _source }) => _source)).toEqual([{ a: [{ n: 1 }] }, { a: [{ n: 3, b: [{ k: "y" }] }] }]);
  });

  test.each(["stored", "synthetic"])("a dotted key makes an object of its own, with %s source", async (mode) => {
    const index = await make({ ...mappings, _source: { mode } }, [{ "a.n": 1, a: [{ n: 2 }], "a.b.k": "x" }]);
    const { aggregations } = await index.search({
      aggs: { a: down("a"), b: { nested: { path: "a.b" }, aggs: { top: { top_hits: {} } } } },
    });
    expect(aggregations.a.doc_count).toBe(3);
    expect(aggregations.b.top.hits.hits).toMatchObject([
      { _nested: { field: "a", offset: 2, _nested: { field: "b", offset: 0 } }, _source: { k: "x" } },
    ]);
  });

  test("an object counts once, whatever the _doc_count of its document", async () => {
    const index = await make(mappings, [{ _doc_count: 5, a: [{}, {}] }, { a: {} }]);
    const { aggregations } = await index.search({ aggs: { a: down("a", { up: { reverse_nested: {} } }) } });
    expect(aggregations.a).toEqual({ doc_count: 3, up: { doc_count: 6 } });
  });

  test("a path that is not mapped, or that no segment has, is empty", async () => {
    const index = await make(mappings, [{ n: 1 }]);
    const inside = { up: { reverse_nested: {} }, k: { terms: { field: "a.k" } } };
    const { aggregations } = await index.search({ aggs: { a: down("a", inside), z: down("z", inside) } });
    expect(Object.values(aggregations)).toMatchObject(
      Array(2).fill({ doc_count: 0, up: { doc_count: 0 }, k: { buckets: [] } }),
    );
    expect(
      await idsOf(index, { query: { nested: { path: "z", ignore_unmapped: true, query: { match_all: {} } } } }),
    ).toEqual([]);
  });

  test.each([
    [{ query: { nested: { path: "z", query: { match_all: {} } } } }, /"z" is no nested field/],
    [{ query: { nested: { path: "a" } } }, /query\.nested\.query: is required/],
    [{ aggs: { x: { reverse_nested: {} } } }, /below a nested aggregation/],
    [{ aggs: { x: down("a.n") } }, /is of type byte, not nested/],
    [{ aggs: { x: down("a.b", { y: down("a") }) } }, /go up with reverse_nested/],
    [{ aggs: { x: down("a", { y: { reverse_nested: { path: "a.b" } } }) } }, /no nested field around "a"/],
  ])("refuses %j", async (request, message) => {
    await expect((await make(mappings)).search(request as object)).rejects.toMatchObject(refusal(message));
  });

  test("a field that holds others cannot become nested", async () => {
    const index = await make({}, [{ "p.q": 1, o: { n: 1 } }]);
    for (const name of ["p", "o"])
      await expect(index.putMapping({ properties: { [name]: { type: "nested" } } })).rejects.toMatchObject(
        refusal(/cannot become nested/),
      );
  });
});

describe("join", () => {
  const joining = (relations) => ({ properties: { link: { type: "join", relations } } });
  const mappings = joining({ question: "answer" });
  const answer = (_id, parent) => ({ _id, link: { name: "answer", parent } });
  const answered = { query: { has_child: { type: "answer", query: { match_all: {} } } } };

  test("the ids of parents are mapped at each refresh", async () => {
    const index = await make(mappings, [{ _id: 1, link: "question" }], [answer("a", 1)]);
    expect((await index.stats()).fielddata.global_ordinals.fields).toHaveProperty(["link#question"]);
    expect(await idsOf(index, answered)).toEqual(["1"]);
  });

  test("a deleted child leaves its parent, and a deleted parent its children", async () => {
    const questions = ["1", "2"].map((_id) => ({ _id, link: "question" }));
    const index = await make(mappings, [answer("a", "1"), answer("b", "2")], questions);
    await index.delete(["a", "2"]);
    const { hits, aggregations } = await index.search({
      post_filter: answered.query,
      aggs: { down: { children: { type: "answer" } }, up: { parent: { type: "answer" } } },
    });
    expect([hits.total.value, aggregations.down.doc_count, aggregations.up.doc_count]).toEqual([0, 0, 0]);
  });

  test("an index without the relation, or without documents, gives empty buckets", async () => {
    const request = { aggs: { down: { children: { type: "answer" }, aggs: { k: { terms: { field: "k" } } } } } };
    for (const index of [await make({}, [{ k: "x" }]), await make(mappings), await make(mappings, [{ k: "x" }])])
      expect((await index.search(request)).aggregations.down).toMatchObject({ doc_count: 0, k: { buckets: [] } });
  });

  test.each([3, 300, 70_000])(
    "70,000 parents in %i buckets find their children",
    async (size) => {
      const ids = Array.from({ length: 70_000 }, (_, n) => n);
      const answers = (every) =>
        ids.filter((n) => n % every === 0).map((n) => ({ link: { name: "answer", parent: n }, n }));
      const index = await make(
        mappings,
        [...ids.map((n) => ({ _id: n, link: "question", group: n % size })), ...answers(1)],
        answers(2),
      );
      const down = { children: { type: "answer" }, aggs: { sum: { sum: { field: "n" } } } };
      const { aggregations } = await index.search({
        size: 0,
        aggs: { groups: { terms: { field: "group", size, order: { _key: "asc" } }, aggs: { down } } },
      });
      const sums = Array(size).fill(0);
      for (const n of ids) sums[n % size] += n % 2 === 0 ? n * 2 : n;
      expect(aggregations.groups.buckets.map((bucket) => bucket.down.sum.value)).toEqual(sums);
    },
    30_000,
  );

  test("relations can be added", async () => {
    const index = await make(mappings, [{ _id: "1", link: "question" }]);
    await index.putMapping(joining({ question: "comment" }));
    await index.add([answer("a", "1"), { _id: "c", link: { name: "comment", parent: "1" } }]);
    expect(
      await idsOf(index, { query: { has_parent: { parent_type: "question", query: { match_all: {} } } } }),
    ).toEqual(["a", "c"]);
    await expect(index.putMapping(joining({ answer: "vote" }))).rejects.toMatchObject(
      refusal(/cannot become a parent/),
    );
  });

  test.each([
    ["anser", /unknown relation "anser".*"answer"/],
    ["answer", /needs the _id of its parent/],
    [{ name: "question", parent: "1" }, /has no parent/],
    [{ name: "answer", parnet: "1" }, /unknown option "parnet"/],
    [["question"], /expected the name of a relation/],
  ])("refuses the value %j", async (link, message) => {
    await expect(make(mappings, [{ link }])).rejects.toMatchObject(refusal(message));
  });

  test.each([
    [joining({ a: "c", b: "c" }), /more than one parent/],
    [joining({ a: "b", b: "a" }), /its own ancestor/],
    [joining({ a: 1 }), /takes the name of a child/],
    [{ properties: { ...mappings.properties, second: mappings.properties.link } }, /one join field/],
    [{ properties: { a: { type: "nested", ...mappings } } }, /cannot lie in a nested field/],
  ])("refuses the mappings %j", async (given, message) => {
    await expect(make(given)).rejects.toMatchObject(refusal(message));
  });
});

test("aggregating or sorting on text asks for fielddata, which can be turned on later", async () => {
  const title = { type: "text", fields: { raw: { type: "keyword" } } };
  const index = await make({ properties: { title } }, [{ title: "Über den Fluß" }]);
  const aggs = { words: { terms: { field: "title" } } };
  for (const request of [{ aggs }, { sort: "title" }, { docvalue_fields: ["title"] }])
    await expect(index.search(request)).rejects.toMatchObject(refusal(/set fielddata: true.*"title\.raw"/));
  await index.putMapping({ properties: { title: { type: "text", fielddata: true } } });
  expect((await index.search({ aggs })).aggregations.words.buckets.map(({ key }) => key)).toEqual([
    "den",
    "fluß",
    "über",
  ]);
});
