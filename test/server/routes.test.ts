import { afterAll, expect, test } from "vitest";
import { Engine } from "../../src/index.js";
import { Cluster } from "../../src/server/cluster.js";
import { createServer } from "../../src/server/server.js";

const engine = new Engine({ threads: 0 });
const server = createServer(await Cluster.open(engine, undefined), { host: "127.0.0.1" });
afterAll(() => engine.close());

async function send(endpoint, payload?) {
  const [method, url] = endpoint.split(" ");
  const response = await server.inject({
    method,
    url,
    payload,
    headers: payload && { "content-type": "application/json" },
  });
  return { status: response.statusCode, ...response.json() };
}

test("a pattern deletes no index through its alias", async () => {
  await send("PUT /orders", { aliases: { "old-name": {} } });
  await send("PUT /old-logs");
  await send("DELETE /old-*");
  expect([(await send("GET /orders")).status, (await send("GET /old-logs")).status]).toEqual([200, 404]);
});

test("an index that is left out stays out, though its alias fits", async () => {
  await send("PUT /part-1", { aliases: { "part-first": {} } });
  for (const name of ["part-1", "part-2"]) await send(`POST /${name}/_doc?refresh`, { name });
  expect((await send("GET /part-*,-part-1/_search")).hits.hits.map((hit) => hit._index)).toEqual(["part-2"]);
});

test("a bad alias creates no index", async () => {
  for (const alias of ["UPPER", "made"]) {
    expect((await send("PUT /made", { aliases: { [alias]: {} } })).status).toBe(400);
    expect((await send("GET /made")).status).toBe(404);
  }
});

test("a body is UTF-8, with or without a byte-order mark", async () => {
  expect((await send("PUT /texts/_doc/1", Buffer.from('{"s":"café"}', "latin1"))).error.reason).toMatch("not UTF-8");
  await send("PUT /texts/_doc/2", Buffer.from('\ufeff{"s":"\ufffd"}'));
  expect((await send("GET /texts/_doc/2"))._source).toEqual({ s: "\ufffd" });
});

test("a bulk item that is blank or not UTF-8 fails alone", async () => {
  const body = ['{"s":"café"}', "", '{"s":"tea"}'].map((line) => `{"index":{}}\n${line}\n`).join("");
  const { items } = await send("POST /bulk/_bulk", Buffer.from(body, "latin1"));
  expect(items.map(({ index }) => index.error?.reason ?? index.result)).toEqual([
    "line 2 has bytes that are not UTF-8",
    "line 4: the document is missing",
    "created",
  ]);
});

test("an update that changes nothing says so", async () => {
  await send("PUT /notes/_doc/1", { a: { b: 1 }, c: 2 });
  const results = [];
  for (const body of [{ doc: { a: { b: 1 } } }, { doc: { c: 2 }, detect_noop: false }, { doc: { c: 3 } }])
    results.push((await send("POST /notes/_update/1?retry_on_conflict=3", body)).result);
  expect(results).toEqual(["noop", "updated", "updated"]);
});

test("the usual parameters of a search are understood", async () => {
  for (const n of [1, 2]) await send(`PUT /numbers/_doc/${n}?refresh`, { n });
  expect((await send("POST /numbers/_forcemerge?max_num_segments=-1&wait_for_completion=true")).status).toBe(200);
  const { hits } = await send(
    "GET /numbers/_search?q=n:(1+2+x)&lenient&sort=n:DESC&stored_fields=_none_&ignore_throttled",
  );
  expect(hits.hits.map(({ _id, _source }) => [_id, _source])).toEqual([
    ["2", undefined],
    ["1", undefined],
  ]);
});

test("a terms lookup finds its path however the keys divide it", async () => {
  await send("PUT /lists/_doc/1", { "a.b": { c: 1 }, a: [{ "b.c": [2, null] }, { b: { c: 3 } }], "a.b.c": 4, ab: 5 });
  for (const n of [1, 2, 3, 4, 5]) await send(`PUT /listed/_doc/${n}?refresh`, { n });
  const query = { terms: { n: { index: "lists", id: 1, path: "a.b.c" } } };
  expect((await send("POST /listed/_search", { query })).hits.hits.map(({ _id }) => _id)).toEqual(["1", "2", "3", "4"]);
});
