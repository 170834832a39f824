import { Client as Elasticsearch } from "@elastic/elasticsearch";
import { Client as OpenSearch } from "@opensearch-project/opensearch";
import { afterAll, describe, expect, test } from "vitest";
import { startServer } from "../support/server.js";

const server = await startServer();
afterAll(() => server.stop());

const docs = Array.from({ length: 3000 }, (_, i) => ({ city: ["Oslo", "Lima", "Oslo"][i % 3], price: i % 10 }));
const aggs = { top: { terms: { field: "city" }, aggs: { total: { sum: { field: "price" } } } } };
const buckets = [
  { key: "Oslo", doc_count: 2000, total: { value: 9000 } },
  { key: "Lima", doc_count: 1000, total: { value: 4500 } },
];

describe("@elastic/elasticsearch", () => {
  const client = new Elasticsearch({ node: server.url, compression: true });
  afterAll(() => client.close());

  test("indexes with the bulk helper and gzip, and searches", async () => {
    const index = "elastic";
    expect(await client.indices.exists({ index })).toBe(false);
    await client.indices.create({
      index,
      settings: { number_of_shards: 3 },
      mappings: { properties: { city: { type: "keyword" } } },
    });
    const report = await client.helpers.bulk({
      datasource: docs,
      flushBytes: 20_000,
      onDocument: () => ({ index: { _index: index } }),
      refreshOnCompletion: index,
    });
    expect(report).toMatchObject({ successful: 3000, failed: 0 });
    expect((await client.search({ index, size: 0, aggs })).aggregations.top.buckets).toEqual(buckets);
    expect((await client.count({ index, query: { term: { city: "Lima" } } })).count).toBe(1000);
    expect((await client.indices.getMapping({ index }))[index].mappings.properties).toEqual({
      city: { type: "keyword" },
      price: { type: "long" },
    });
    const { responses } = await client.msearch({
      typed_keys: true,
      searches: [{ index }, { size: 0, aggs }, { index: "absent" }, {}],
    });
    expect(responses).toMatchObject([{ status: 200, aggregations: { "sterms#top": {} } }, { status: 404 }]);
    const stats = await client.indices.stats({ index, human: true });
    expect(stats._all.primaries).toMatchObject({
      docs: { count: 3000 },
      store: { size: expect.stringMatching(/kb$/) },
    });
    expect(await client.cluster.health({ index })).toMatchObject({ status: "green", active_shards: 1 });
  });

  test("reads and writes single documents, before any refresh", async () => {
    const place = { index: "single", id: "a/b é" };
    expect((await client.index({ ...place, document: { n: 1, deep: { x: 1 } } })).result).toBe("created");
    expect((await client.update({ ...place, doc: { deep: { y: 2 } } })).result).toBe("updated");
    expect((await client.get(place))._source).toEqual({ n: 1, deep: { x: 1, y: 2 } });
    await expect(client.create({ ...place, document: {} })).rejects.toMatchObject({ statusCode: 409 });
    expect((await client.delete(place)).result).toBe("deleted");
    expect(await client.exists(place)).toBe(false);
  });

  test("gives each bulk item its own result", async () => {
    const operations = [
      { index: { _id: "1" } },
      { n: 1 },
      { index: { _id: "2" } },
      { n: "x" },
      { index: { _id: "1" } },
      { n: 2 },
      { delete: { _id: "3" } },
    ];
    const { errors, items } = await client.bulk({ index: "items", operations });
    expect([errors, ...items.map((item) => Object.values(item)[0].status)]).toEqual([true, 201, 400, 200, 404]);
    expect(items[1].index.error.type).toBe("document_parsing_exception");
  });

  test("errors have Elasticsearch's shape", async () => {
    const error = await client.search({ index: "absent" }).catch((thrown) => thrown);
    expect(error.body).toMatchObject({
      status: 404,
      error: { type: "index_not_found_exception", root_cause: [{ type: "index_not_found_exception" }] },
    });
  });
});

describe("@opensearch-project/opensearch", () => {
  const client = new OpenSearch({ node: server.url, compression: "gzip", enableLongNumeralSupport: true });
  afterAll(() => client.close());

  test("indexes with the bulk helper, and searches a pattern and an alias", async () => {
    await client.helpers.bulk({
      datasource: docs,
      onDocument: ({ price }) => ({ index: { _index: `open-${price % 2}` } }),
      refreshOnCompletion: "open-*",
    });
    await client.indices.putAlias({ index: "open-*", name: "both" });
    for (const index of ["open-*", "both"])
      expect((await client.search({ index, body: { size: 0, aggs } })).body.aggregations.top.buckets).toEqual(buckets);
  });

  test("passes 64-bit integers exactly", async () => {
    const serial = 9007199254740993n;
    await client.index({ index: "longs", body: { serial }, refresh: true });
    const { body } = await client.search({
      index: "longs",
      body: { query: { term: { serial } }, sort: ["serial"], aggs: { t: { terms: { field: "serial" } } } },
    });
    expect([body.aggregations.t.buckets[0].key, body.hits.hits[0]._source.serial, body.hits.hits[0].sort[0]]).toEqual([
      serial,
      serial,
      serial,
    ]);
  });
});
