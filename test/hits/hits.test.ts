import { describe, expect, onTestFinished, test } from "vitest";
import { Searcher } from "../../src/engine/searcher.js";
import { Engine } from "../../src/index.js";
import { findDocument } from "../../src/search/find-document.js";
import { EXACT_INTEGERS, TYPED_KEYS } from "../../src/search/request.js";
import { Survey } from "../../src/search/survey.js";
import { idsOf, indexMaker } from "./setup.js";

const make = indexMaker();
const numbered = (from, to, more = (_n) => ({})) =>
  Array.from({ length: to - from }, (_, i) => ({ _id: `${from + i}`, n: from + i, ...more(from + i) }));

describe("sorting", () => {
  test("a missing value and a search_after that no document has keep their order between two terms", async () => {
    const index = await make({}, [{ _id: "b", k: "b" }, { _id: "none" }], [{ _id: "a", k: "a" }]);
    const pageAfter = (value) => idsOf(index, { sort: { k: { missing: "ab" } }, search_after: [value] });
    expect(await pageAfter("")).toEqual(["a", "none", "b"]);
    expect(await pageAfter("aa")).toEqual(["none", "b"]);
    expect(await pageAfter("ab")).toEqual(["b"]);
    expect(await pageAfter("abc")).toEqual(["b"]);
  });

  test.each([
    ["nanoseconds", { type: "date_nanos" }, (n) => `2020-01-01T00:00:00.00000${String(n).padStart(4, "0")}Z`, {}],
    ["formatted dates", { type: "date" }, (n) => n * 86_400_000, { format: "yyyyMMdd" }],
    ["floats", { type: "float" }, (n) => n / 7, {}],
    ["longs as doubles", { type: "long" }, (n) => n, { numeric_type: "double" }],
    ["unsigned longs", { type: "unsigned_long" }, (n) => 2n ** 63n + BigInt(n), {}],
  ])("pages of %s follow one another through JSON", async (_name, mapping, valueAt, options) => {
    const docs = numbered(0, 9, (n) => (n % 4 === 3 ? {} : { v: valueAt(n) }));
    const index = await make({ properties: { v: mapping } }, docs.slice(0, 5), docs.slice(5));
    const sort = [{ v: { order: "desc", ...options } }, "_doc"];
    const seen: string[] = [];
    for (let search_after: string[] | undefined; seen.length < 20; ) {
      const [hit] = JSON.parse(JSON.stringify(await index.search({ size: 1, sort, search_after }))).hits.hits;
      if (!hit) break;
      seen.push(hit._id);
      search_after = hit.sort;
    }
    expect(seen.join(" ")).toBe("8 6 5 4 2 1 0 3 7");
  });

  test("the newest of a long log come first, also within a filter and among ties", async () => {
    const more = (n) => ({ day: n >> 4, x: n / 2 + 0.25, wide: n * 2 ** 34, odd: n % 2 === 1 });
    const index = await make({}, numbered(0, 9000, more), numbered(9000, 20_000, more));
    for (const name of ["n", "x", "wide", "_doc"]) {
      expect(await idsOf(index, { size: 2, sort: { [name]: "desc" } })).toEqual(["19999", "19998"]);
      expect(await idsOf(index, { size: 2, sort: { [name]: "desc" }, query: { term: { odd: false } } })).toEqual([
        "19998",
        "19996",
      ]);
    }
    expect(await idsOf(index, { size: 2, sort: { day: "desc" } })).toEqual(["19984", "19985"]);
    expect(await idsOf(index, { size: 2, sort: "x", search_after: [6000.25] })).toEqual(["12001", "12002"]);
  });

  test("hits without a sort take no scan, and score 1", async () => {
    const index = await make({}, numbered(0, 30));
    const { hits, profile } = await index.search({ sort: "_score", from: 25, profile: true });
    expect(hits).toMatchObject({
      max_score: 1,
      hits: [25, 26, 27, 28, 29].map((n) => ({ _score: 1, _source: { n } })),
    });
    expect(profile?.phases).not.toContainEqual(expect.objectContaining({ phase: "collect" }));
  });

  test("an index without documents has no hits", async () => {
    const index = await make({ properties: { k: { type: "keyword" } } });
    const sort = [{ k: { missing: "a" } }, { other: { unmapped_type: "date" } }, "_doc"];
    const { hits, aggregations } = await index.search({
      sort,
      search_after: ["b", 0, 3],
      aggs: { top: { top_hits: { sort } } },
    });
    expect([hits, aggregations.top.hits]).toEqual(
      Array(2).fill({ total: { value: 0, relation: "eq" }, max_score: null, hits: [] }),
    );
  });

  test.each([
    [{ sort: "nn" }, /sort\.nn: "nn" is not mapped.*nearest known one is "n"/],
    [{ sort: { n: "up" } }, /sort\.n\.order: expected one of asc, desc/],
    [{ sort: [{ k: { mode: "avg" } }] }, /sort\[0\]\.k: the mode avg does not suit/],
    [{ sort: { n: { missing: "x" } } }, /sort\.n: missing: "x" is not a finite number/],
    [{ sort: { n: { nested: { path: "k" } } } }, /"k" is no nested field/],
    [{ sort: [7] }, /sort\[0\]: expected an object/],
    [{ search_after: [1] }, /needs a sort/],
    [{ sort: "n", search_after: [1, 2] }, /has 2 values, and sort has 1/],
    [{ sort: "n", search_after: [1], from: 1 }, /from must be 0/],
    [{ from: 9991 }, /max_result_window of 10000/],
    [{ aggs: { a: { top_hits: { size: 101 } } } }, /aggs\.a\.top_hits\.size: .*max_inner_result_window of 100/],
    [{ aggs: { a: { top_metrics: { metrics: { field: "n" } } } } }, /sort: is required/],
    [{ _source: 1 }, /_source: expected true, false, patterns/],
    [{ docvalue_fields: [{ field: "k", format: "0" }] }, /docvalue_fields: .* takes no format/],
  ])("refuses %j", async (request, message) => {
    const index = await make({}, [{ n: 1, k: "a" }]);
    await expect(index.search(request as object)).rejects.toMatchObject({
      status: 400,
      message: expect.stringMatching(message),
    });
  });

  test("a setting widens the window", async () => {
    const engine = new Engine({ threads: 0 });
    onTestFinished(() => engine.close());
    const index = await engine.createIndex("wide", { settings: { max_result_window: 20_000 } });
    await index.add(numbered(0, 12_000));
    expect((await idsOf(index, { size: 12_000, sort: { n: "desc" } })).at(-1)).toBe("0");
  });
});

test("track_total_hits caps the total, or leaves it out", async () => {
  const index = await make({}, numbered(0, 5));
  const total = async (track_total_hits) => (await index.search({ size: 0, track_total_hits })).hits.total;
  expect(await Promise.all([true, 5, 4, false].map(total))).toEqual([
    { value: 5, relation: "eq" },
    { value: 5, relation: "eq" },
    { value: 4, relation: "gte" },
    undefined,
  ]);
});

describe("what a hit shows", () => {
  test("a generated id outlasts deletes and merges, and finds its document", async () => {
    const index = await make({}, [{ _id: "x", n: 0 }, { n: 1 }], [{ n: 2 }, { _id: "y", n: 3 }, { n: 4 }]);
    await index.delete("x");
    const before = await idsOf(index, {});
    const snapshot = index.core.acquire();
    const found = [...before, "x", "_auto_3", "_auto_-1"].map((id) => findDocument(snapshot, id)?.source?.n);
    snapshot.release();
    await index.forceMerge();
    expect(found).toEqual([1, 2, 3, 4, undefined, undefined, undefined]);
    expect([before, await idsOf(index, {})]).toEqual(Array(2).fill(["_auto_0", "_auto_1", "y", "_auto_2"]));
  });

  test("a query or a write by a generated id is refused, since it would miss", async () => {
    const index = await make({}, [{ n: 1 }]);
    const [id] = await idsOf(index, {});
    for (const attempt of [
      () => index.delete(id),
      () => index.add([{ _id: id, n: 2 }]),
      () => index.load(new Blob([`_id,n\n${id},2\n`]).stream()),
      () => index.search({ query: { ids: { values: [id] } } }),
      () => index.search({ query: { terms: { _id: ["a", "b", "c", id] } } }),
      () => index.search({ query: { query_string: { query: `_id:${id}` } } }),
    ])
      await expect(attempt()).rejects.toThrow('"_auto_0" only labels a document that has no _id');
    await index.add([{ _id: "_auto_x" }]);
    expect(await idsOf(index, {})).toEqual([id, "_auto_x"]);
  });

  test.each(["stored", "synthetic"])("a %s source keeps 64-bit integers and odd names", async (mode) => {
    const odd = JSON.parse('{"__proto__": {"toString": "n1"}, "text": "line\\nbreak"}');
    const index = await make({ _source: { mode } }, [{ ...odd, big: 2n ** 63n - 1n }]);
    const source = async (request) => Object.entries((await index.search(request)).hits.hits[0]._source ?? {});
    expect(await source({})).toEqual(Object.entries({ ...odd, big: "9223372036854775807" }));
    expect(await source({ _source: "big", [EXACT_INTEGERS]: true })).toEqual([["big", 2n ** 63n - 1n]]);
  });

  test("stored source stays with its document across blocks, deletes and merges", async () => {
    const more = (n) => ({ list: [n, 0, n], unindexed: { noise: Math.sin(n).toString(36).repeat(3) } });
    const mappings = { _source: { mode: "stored" }, properties: { unindexed: { enabled: false } } };
    const index = await make(mappings, numbered(0, 3000, more), numbered(3000, 3002, more), numbered(3002, 4000, more));
    await index.delete(["5", "3001"]);
    await index.forceMerge();
    const expected = numbered(0, 4000, more).filter(({ n }) => n !== 5 && n !== 3001);
    expect((await index.search({ size: 4000 })).hits.hits.map(({ _id, _source }) => ({ _id, ..._source }))).toEqual(
      expected,
    );
  });

  test("a rebuilt source keeps a dotted name below a field with values", async () => {
    const index = await make({}, [{ "a.b": 1, c: 2, "c.d": 3, "e.": 4 }]);
    expect((await index.search({})).hits.hits[0]._source).toEqual({ a: { b: 1 }, c: 2, "c.d": 3, "e.": 4 });
  });

  test("fields come from the columns, in a format if one is given", async () => {
    const properties = { at: { type: "date" }, title: { type: "text", store: true } };
    const index = await make({ properties }, [{ at: "2024-03-01", n: [2, 1], title: "Big Sky" }]);
    const first = async (request) => (await index.search(request)).hits.hits[0];
    const fields = [{ field: "a*", format: "yyyy" }, "title", "unmapped"];
    expect((await first({ fields, docvalue_fields: [{ field: "n", format: "#.0" }] })).fields).toEqual({
      at: ["2024"],
      title: ["Big Sky"],
      n: ["1.0", "2.0"],
    });
    expect(await first({ stored_fields: "*" })).toEqual({
      _index: index.name,
      _id: "_auto_0",
      _score: 1,
      fields: { title: ["Big Sky"] },
    });
  });

  test("a disabled source is left out", async () => {
    const index = await make({ _source: { enabled: false } }, [{ n: 1 }]);
    expect((await index.search({ _source: true })).hits.hits[0]).not.toHaveProperty("_source");
  });
});

test("pipelines read top_metrics as numbers, and typed keys come after them", async () => {
  const index = await make({}, [
    { k: "a", n: 1, at: new Date(5) },
    { k: "a", n: 2, at: new Date(7) },
    { k: "b", n: 3, at: new Date(6) },
  ]);
  const last = { top_metrics: { metrics: { field: "at" }, sort: { n: "desc" } } };
  const aggs = {
    k: { terms: { field: "k", size: 1, other_bucket: true }, aggs: { last } },
    f: { filters: { filters: { all: { match_all: {} } } }, aggs: { last } },
    sum: { sum_bucket: { buckets_path: "k>last[at]" } },
  };
  const top = (n, millis) => ({
    "top_metrics#last": { top: [{ sort: [n], metrics: { at: new Date(millis).toISOString() } }] },
  });
  expect((await index.search({ aggs, [TYPED_KEYS]: true })).aggregations).toEqual({
    "sterms#k": expect.objectContaining({
      buckets: [{ key: "a", doc_count: 2, ...top(2, 7) }],
      other: { doc_count: 1, ...top(3, 6) },
    }),
    "filters#f": { buckets: { all: { doc_count: 3, ...top(3, 6) } } },
    "simple_value#sum": { value: 7 },
  });
});

test("top_metrics shows and orders by the missing value of a document without one", async () => {
  const index = await make({}, [
    { k: "a", n: 1, x: 5, s: "p" },
    { k: "b", n: 2 },
  ]);
  const metrics = [{ field: "x", missing: 9 }, { field: "s", missing: "none" }, { field: "unmapped" }];
  const aggs = {
    k: { terms: { field: "k", order: { "m.x": "desc" } }, aggs: { m: { top_metrics: { metrics, sort: "n" } } } },
  };
  expect((await index.search({ aggs })).aggregations.k.buckets.map(({ m }) => m.top[0].metrics)).toEqual([
    { x: 9, s: "none", unmapped: null },
    { x: 5, s: "p", unmapped: null },
  ]);
});

test("a search of several indexes names each hit's, and generates ids within it", async () => {
  const index = await make({}, [{ n: 3 }], [{ n: 2 }], [{ n: 1 }]);
  const snapshot = index.core.acquire();
  const segments = snapshot.segments.map((live, i) => ({ ...live, indexName: i < 2 ? "first" : "second" }));
  const target = {
    name: "",
    settings: {},
    ready: () => undefined,
    acquire: () =>
      Object.assign(Object.create(snapshot), {
        segments,
        survey: new Survey(segments),
        release: () => snapshot.release(),
      }),
  };
  const { hits } = await new Searcher(index.core.runtime).search(target, { sort: "n" }, undefined);
  expect(hits).toMatchObject({
    hits: [
      { _index: "second", _id: "_auto_0" },
      { _index: "first", _id: "_auto_1" },
      { _index: "first", _id: "_auto_0" },
    ],
  });
});

test("an order by top_hits is refused, since it has no number", async () => {
  const index = await make({}, [{ k: "a" }]);
  const aggs = { k: { terms: { field: "k", order: { best: "asc" } }, aggs: { best: { top_hits: {} } } } };
  await expect(index.search({ aggs })).rejects.toThrow('"best" has no number for a path to read');
});
