import { fileURLToPath } from "node:url";
import { gzipSync } from "node:zlib";
import * as arrow from "@uwdata/flechette";
import { parquetWriteBuffer } from "hyparquet-writer";
import lz4 from "lz4js";
import { expect, test } from "vitest";
import { added, contentOf, loaded, newIndex } from "./support.js";

const DOCUMENTS = Array.from({ length: 40 }, (_, i) => ({
  word: i % 7 === 0 ? null : `é${i % 3}`,
  long: i % 5 === 0 ? null : 2n ** 60n + BigInt(i),
  price: (i - 20) / 4,
  at: new Date(i * 1e11 - 1e12),
  ok: i % 2 === 0,
  tags: i % 4 === 0 ? null : ["a", "b", null].slice(0, i % 5),
  items: Array.from({ length: i % 3 }, (_, k) => ({ size: i + k })),
  attributes: { [`k${i % 2}`]: i },
}));
const FIELDS = ["word", "long", "price", "at", "ok", "tags", "items.size", "attributes.k0", "attributes.k1"];
const valuesOf = (name) => DOCUMENTS.map((document) => document[name]);

function parquet(options) {
  const optional = (name, rest) => ({ name, repetition_type: "OPTIONAL", ...rest });
  const list = (name) => [
    optional(name, { converted_type: "LIST", num_children: 1 }),
    { name: "list", repetition_type: "REPEATED", num_children: 1 },
  ];
  const text = { type: "BYTE_ARRAY", converted_type: "UTF8" };
  const schema = [
    { name: "root", num_children: 8 },
    optional("word", text),
    optional("long", { type: "INT64" }),
    optional("price", {
      type: "FIXED_LEN_BYTE_ARRAY",
      type_length: 9,
      converted_type: "DECIMAL",
      scale: 2,
      precision: 20,
    }),
    optional("at", { type: "INT64", converted_type: "TIMESTAMP_MICROS" }),
    optional("ok", { type: "BOOLEAN" }),
    ...list("tags"),
    optional("element", text),
    ...list("items"),
    optional("element", { num_children: 1 }),
    optional("size", { type: "INT32" }),
    optional("attributes", { converted_type: "MAP", num_children: 1 }),
    { name: "key_value", repetition_type: "REPEATED", num_children: 2 },
    { name: "key", repetition_type: "REQUIRED", ...text },
    optional("value", { type: "INT32" }),
  ];
  const columnData = Object.keys(DOCUMENTS[0]).map((name) => ({ name, data: valuesOf(name) }));
  return Buffer.from(parquetWriteBuffer({ schema, columnData, rowGroupSize: 15, ...options }));
}

function ipc(options) {
  const types = {
    word: arrow.dictionary(arrow.utf8()),
    long: arrow.int64(),
    price: arrow.decimal(20, 2),
    at: arrow.timestamp(arrow.TimeUnit.MICROSECOND),
    ok: arrow.bool(),
    tags: arrow.list(arrow.utf8()),
    items: arrow.list(arrow.struct({ size: arrow.int32() })),
    attributes: arrow.map(arrow.utf8(), arrow.int32()),
  };
  const columns = Object.fromEntries(Object.keys(types).map((name) => [name, valuesOf(name)]));
  columns.attributes = columns.attributes.map(Object.entries);
  return Buffer.from(arrow.tableToIPC(arrow.tableFromArrays(columns, { types, maxBatchRows: 15 }), options));
}

function compressedIpc() {
  const codec = arrow.CompressionType.LZ4_FRAME;
  const before = arrow.getCompressionCodec(codec);
  arrow.setCompressionCodec(codec, { encode: (bytes) => lz4.compress(bytes) });
  const bytes = ipc({ format: "file", codec });
  arrow.setCompressionCodec(codec, before);
  return bytes;
}

const FILES = {
  Parquet: parquet(),
  "Parquet with gzip pages": parquet({
    codec: "GZIP",
    compressors: { GZIP: (bytes) => gzipSync(bytes) },
    pageSize: 20,
  }),
  "an Arrow stream": ipc({ format: "stream" }),
  "an Arrow file": ipc({ format: "file" }),
  "an Arrow file with LZ4": compressedIpc(),
};

test.each(Object.entries(FILES))("%s loads as its rows would be added", async (_, bytes) => {
  const expected = await added(DOCUMENTS, FIELDS);
  for (const mappings of [undefined, { _source: { mode: "stored" } }]) {
    for (const pieceBytes of [1, 100_000]) {
      const { rows, content, fields } = await loaded(bytes, { mappings, sizes: { pieceBytes } });
      expect([rows, content]).toEqual([40, expected]);
      expect(fields).toMatchObject({ word: "keyword", long: "long", price: "double", at: "date", ok: "boolean" });
    }
  }
});

test.each(Object.entries(FILES))("%s obeys mappings", async (_, bytes) => {
  const properties = {
    word: { type: "keyword", null_value: "none" },
    tags: { type: "keyword", null_value: "none" },
    long: { type: "keyword" },
    price: { type: "integer" },
  };
  const mappings = { dynamic: false, properties };
  expect((await loaded(bytes, { mappings })).content).toEqual(
    await added(DOCUMENTS, Object.keys(properties), mappings),
  );
  const narrow = { properties: { long: { type: "integer" } } };
  await expect(loaded(bytes, { mappings: narrow })).rejects.toThrow(/row 2: field "long" \(integer\)/);
});

test.each(Object.entries(FILES))("%s that is cut short is refused", async (_, bytes) => {
  await expect(loaded(bytes.subarray(0, bytes.length - 30))).rejects.toMatchObject({ type: "parse_exception" });
});

test("NaN is no value, and nanoseconds reach a date_nanos", async () => {
  const nanos = { type: "TIMESTAMP", unit: "NANOS", isAdjustedToUTC: true };
  const schema = [
    { name: "root", num_children: 2 },
    { name: "x", type: "DOUBLE", repetition_type: "REQUIRED" },
    { name: "at", type: "INT64", repetition_type: "REQUIRED", logical_type: nanos },
  ];
  const columnData = [
    { name: "x", data: [1.5, NaN] },
    { name: "at", data: [1_700_000_000_123_456_789n, 1_700_000_000_123_456_789n] },
  ];
  const index = await newIndex({ properties: { at: { type: "date_nanos" } } });
  const bytes = new Uint8Array(parquetWriteBuffer({ schema, columnData }));
  const { warnings } = await index.load(new Blob([bytes]).stream());
  expect(warnings).toEqual([expect.stringMatching(/row 2: "NaN"/)]);
  expect(await contentOf(index, ["x"])).toEqual({ x: { 1.5: 1 } });
  const { hits } = await index.search({ size: 0, query: { term: { at: "2023-11-14T22:13:20.123456789Z" } } });
  expect(hits.total.value).toBe(2);
});

const TIMES = [86_400_000_000n, 2n ** 63n - 1n, 1n - 2n ** 63n];
const DAYS = [1, 2 ** 31 - 1, 1 - 2 ** 31];

function infiniteDates() {
  const time = { type: "INT64", converted_type: "TIMESTAMP_MICROS", repetition_type: "OPTIONAL" };
  const schema = [
    { name: "root", num_children: 3 },
    { name: "at", ...time },
    { name: "day", type: "INT32", converted_type: "DATE", repetition_type: "OPTIONAL" },
    { name: "valid", repetition_type: "OPTIONAL", num_children: 1 },
    { name: "until", ...time },
  ];
  const columnData = [
    { name: "at", data: TIMES },
    { name: "day", data: DAYS },
    { name: "valid", data: TIMES.map((until) => ({ until })) },
  ];
  return Buffer.from(parquetWriteBuffer({ schema, columnData }));
}

test.each([undefined, { _source: { mode: "stored" } }, { properties: { at: { type: "date_nanos" } } }])(
  "an infinite date is no value under %j",
  async (mappings) => {
    const { rows, content, warnings } = await loaded(infiniteDates(), { mappings });
    const finite = { "1970-01-02T00:00:00.000Z": 1 };
    expect([rows, content]).toEqual([3, { at: finite, day: finite, "valid.until": finite }]);
    for (const column of ["at", "day"])
      expect(warnings.join()).toContain(`row 2: "Infinity" in column "${column}" was read as no value (2 like it`);
  },
);

test("a real file with Zstandard and dictionaries", async () => {
  const index = await newIndex({ dynamic: false, properties: { origin: { type: "keyword" } } });
  const path = fileURLToPath(new URL("../../node_modules/vega-datasets/data/flights-3m.parquet", import.meta.url));
  expect((await index.load(path)).rows).toBe(3_000_000);
  expect((await contentOf(index, ["origin"])).origin.ABQ).toBe(17_560);
}, 60_000);
