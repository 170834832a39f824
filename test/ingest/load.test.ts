import { tmpdir } from "node:os";
import { PassThrough, Readable } from "node:stream";
import { pathToFileURL } from "node:url";
import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { load } from "../../src/engine/load.js";
import { Engine } from "../../src/index.js";
import { added, contentOf, fileOf, loaded, ndjson, newIndex } from "./support.js";

const SMALL = { pieceBytes: 500, segmentRows: 200 };
const ROWS = `k,v\n${Array.from({ length: 1000 }, (_, i) => `k${i % 3},${i}\n`).join("")}`;

test("paths, URLs and streams of several formats load together, in workers", async () => {
  await using engine = new Engine({ threads: 2 });
  const index = await engine.createIndex("a");
  const seen = [];
  const sources = [fileOf(ROWS), pathToFileURL(fileOf('{"k":"k0","v":0.5}')), Readable.from([gzipSync(ROWS)])];
  const report = await index.load(sources, { onProgress: (progress) => seen.push(progress) });
  expect(report).toEqual({ rows: 2001, skipped: 0, fields: { k: "keyword", v: "double" }, warnings: [] });
  expect(seen.at(-1)).toEqual({ bytes: seen.at(-1).totalBytes, totalBytes: expect.any(Number), rows: 2001 });
  expect(await contentOf(index, ["k"])).toEqual({ k: { k0: 669, k1: 666, k2: 666 } });
});

test.each([0, 2])("a load that fails or is aborted leaves nothing, on %i threads", async (threads) => {
  await using engine = new Engine({ threads });
  const index = await engine.createIndex("a");
  const before = await index.stats();
  await expect(load(index.core, fileOf(`${ROWS}bad\n`), {}, SMALL)).rejects.toThrow(/line 1002/);
  const controller = new AbortController();
  const options = { signal: controller.signal, onProgress: ({ rows }) => rows > 500 && controller.abort("enough") };
  await expect(load(index.core, fileOf(ROWS), options, SMALL)).rejects.toBe("enough");
  expect(await index.stats()).toEqual(before);
  expect(index.core.mappings.toData().leaves).toEqual([]);
});

test("a stream that stalls holds up neither an abort nor closing", async () => {
  const engine = new Engine({ threads: 0 });
  const index = await engine.createIndex("a");
  await expect(index.load(new PassThrough(), { signal: AbortSignal.timeout(5) })).rejects.toThrow(/timeout/);
  const stream = new PassThrough();
  stream.write("a\n");
  const loading = index.load(stream, { onProgress: () => void engine.close() });
  await expect(loading).rejects.toMatchObject({ type: "index_closed_exception" });
});

test.each([
  ["/no/such.csv", {}, "resource_not_found_exception"],
  [tmpdir(), {}, "resource_not_found_exception"],
  [[], {}, "illegal_argument_exception"],
  [5, {}, "illegal_argument_exception"],
  ["https://example.invalid/a.csv", {}, "illegal_argument_exception"],
  [Readable.from([{ a: 1 }]), {}, "illegal_argument_exception"],
  [fileOf("a\n1\n"), { delimeter: ";" }, "illegal_argument_exception"],
  [fileOf("a\n1\n"), { encoding: "klingon" }, "illegal_argument_exception"],
  [fileOf(gzipSync(ROWS).subarray(0, 100)), {}, "parse_exception"],
  [fileOf("PK\x03\x04"), {}, "parse_exception"],
  [
    new Readable({
      read() {
        this.destroy(new Error("gone"));
      },
    }),
    {},
    "io_exception",
  ],
])("bad input %# is refused", async (source, options, type) => {
  await expect((await newIndex()).load(source, options)).rejects.toMatchObject({ type });
});

const MAPPINGS = {
  dynamic: false,
  properties: {
    code: {
      type: "keyword",
      ignore_above: 3,
      null_value: "?",
      fields: { n: { type: "short", ignore_malformed: true } },
    },
    ip: { type: "ip" },
    price: { type: "scaled_float", scaling_factor: 10 },
    day: { type: "date", format: "dd/MM/yyyy" },
    at: { type: "date" },
  },
};
const DOCUMENTS = [
  { _id: "a", code: "007", ip: "10.0.0.1", price: 1.26, day: "01/02/2024", at: 1700000000000, other: "x" },
  { _id: "b", code: "long", ip: "::1", price: 2, day: "02/02/2024", at: 1700000000001, other: "y" },
  { _id: "a", code: null, ip: null, price: 3.04, day: null, at: null, other: "z" },
  { _id: "c", code: "12", ip: "10.0.0.1", price: -1, day: "01/02/2024", at: 1700000000000, other: "x" },
];
const CSV = [Object.keys(DOCUMENTS[0]), ...DOCUMENTS.map(Object.values)].join("\n");

test.each([
  ["CSV", CSV, MAPPINGS],
  ["NDJSON", ndjson(DOCUMENTS), MAPPINGS],
  ["CSV as documents", CSV, { ...MAPPINGS, _source: { mode: "stored" } }],
])("%s obeys mappings as add does", async (_, text, mappings) => {
  const { content, fields } = await loaded(text, { mappings, also: ["code.n"] });
  expect(Object.keys(fields)).toEqual(["_id", ...Object.keys(MAPPINGS.properties)]);
  expect(content).toEqual(await added(DOCUMENTS, [...Object.keys(fields), "code.n"], mappings));
});

test("a value that its field refuses makes its row malformed", async () => {
  const mappings = { properties: { v: { type: "byte" } } };
  const text = "k,v\na,1\nb,300\nc,x\nd,4\n";
  await expect(loaded(text, { mappings })).rejects.toThrow(/line 3: field "v" \(byte\)/);
  const { skipped, content } = await loaded(text, { mappings, skipMalformed: true });
  expect([skipped, content]).toEqual([2, { k: { a: 1, d: 1 }, v: { 1: 1, 4: 1 } }]);
  await expect(loaded(text, { mappings: { ...mappings, dynamic: "strict" } })).rejects.toMatchObject({
    type: "strict_dynamic_mapping_exception",
  });
});

test("a later load widens an inferred integer, and replaces by _id", async () => {
  const index = await newIndex();
  await index.add([
    { _id: "a", v: 1 },
    { _id: "b", v: 2 },
  ]);
  expect((await index.load(fileOf("_id,v\na,0.5\n"))).fields.v).toBe("double");
  expect(await contentOf(index, ["v"])).toEqual({ v: { 0.5: 1, 2: 1 } });
});

test("nested objects and text go through whole documents", async () => {
  const index = await newIndex({ properties: { parts: { type: "nested" }, note: { type: "text" } } });
  const documents = [
    {
      note: "Red fox",
      parts: [
        { a: 1, b: 2 },
        { a: 2, b: 1 },
      ],
    },
    { note: "red hen", parts: [{ a: 1, b: 1 }] },
  ];
  await index.load(fileOf(ndjson(documents)));
  const count = async (query) => (await index.search({ size: 0, query })).hits.total.value;
  const both = { bool: { filter: [{ term: { "parts.a": 1 } }, { term: { "parts.b": 1 } }] } };
  expect([await count({ nested: { path: "parts", query: both } }), await count({ term: { note: "red" } })]).toEqual([
    1, 2,
  ]);
});

test.each([
  ["10001", "00501", /line 2: "00501" in column "v" would change in a long/],
  ["1.5", "9007199254740993", /line 2: "9007199254740993" in column "v" would change in a double/],
  ["2024-01-01", "12", /line 2: "12" in column "v" would change in a date/],
  ["9007199254740993", "1.5", /would round the field's integers past 2\^53/],
])("after a load of %s, one of %s is refused", async (first, second, message) => {
  const index = await newIndex();
  await index.load(fileOf(`k,v\nx,${first}\n`));
  const before = await contentOf(index, ["v"]);
  await expect(index.load(fileOf(`k,v\nx,${second}\n`))).rejects.toThrow(message);
  expect(await contentOf(index, ["v"])).toEqual(before);
});

test("a mapping lets a later load change its values", async () => {
  const index = await newIndex();
  await index.load(fileOf("k,v\nx,10001\n"));
  await index.putMapping({ properties: { v: { type: "long" } } });
  await index.load(fileOf("k,v\nx,00501\n"));
  expect(await contentOf(index, ["v"])).toEqual({ v: { 501: 1, 10001: 1 } });
});
