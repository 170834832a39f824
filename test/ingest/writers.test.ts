// Columnar files as other programs write them. writers/make.py says how they were made.
import { readdirSync, readFileSync } from "node:fs";
import * as arrow from "@uwdata/flechette";
import { expect, test } from "vitest";
import { added, loaded, newIndex } from "./support.js";

const FOLDER = new URL("writers/", import.meta.url);
const NAMES = readdirSync(FOLDER).filter((name) => /\.(parquet|arrow)$/.test(name));
const bytesOf = (name) => readFileSync(new URL(name, FOLDER));
const ipc = (columns, types) => Buffer.from(arrow.tableToIPC(arrow.tableFromArrays(columns, { types }), {}));

const DOCUMENTS = Array.from({ length: 30 }, (_, i) => ({
  word: `é${i % 4}`,
  unsigned: 2 ** 32 - 1 - i,
  long: BigInt(i - 15) * 3n ** 37n,
  price: (i - 20) / 4,
  at: new Date(Date.UTC(1960, 0, 1 + i * 400) + i),
  times: [`01:02:${10 + i}`],
  blobs: { k: Buffer.from([255, i]).toString("base64") },
})).filter((_, i) => i % 7 !== 3);

test.each(NAMES)("%s is read as it was written, by columns and by rows", async (name) => {
  const expected = await added(DOCUMENTS, ["word", "unsigned", "long", "price", "at", "times", "blobs.k"]);
  for (const mappings of [undefined, { _source: { mode: "stored" } }]) {
    const { rows, content } = await loaded(bytesOf(name), { mappings });
    expect([rows, content]).toEqual([30, expected]);
  }
});

test("a column of nulls leaves the type to the other files", async () => {
  const { fields } = await loaded([bytesOf("duckdb-zstd.parquet"), "nothing,n\n2024-01-15,1\n"]);
  expect(fields.nothing).toBe("date");
});

test("nanoseconds inside a nested field reach a date_nanos", async () => {
  const index = await newIndex({
    properties: { steps: { type: "nested", properties: { at: { type: "date_nanos" } } } },
  });
  const integers = arrow.tableFromArrays(
    { steps: [[{ at: 1_700_000_000_123_456_789n }]] },
    { types: { steps: arrow.list(arrow.struct({ at: arrow.int64() })) } },
  );
  // Flechette builds timestamps from milliseconds only, so the integers are relabelled.
  integers.schema.fields[0].type.children[0].type.children[0].type = arrow.timestamp(arrow.TimeUnit.NANOSECOND);
  await index.load(new Blob([arrow.tableToIPC(integers, {})]).stream());
  const { hits } = await index.search({});
  expect(hits.hits[0]._source).toEqual({ steps: [{ at: "2023-11-14T22:13:20.123456789Z" }] });
});

test("an Arrow interval is one value", async () => {
  const bytes = ipc({ wait: [[1, 2, 3_500_000_000]] }, { wait: arrow.interval(arrow.IntervalUnit.MONTH_DAY_NANO) });
  expect((await loaded(bytes)).content).toEqual({ wait: { "P1M2DT3.5S": 1 } });
});
