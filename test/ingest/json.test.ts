import { expect, test } from "vitest";
import { added, loaded, ndjson } from "./support.js";

const DOCUMENTS = [
  { id: "007", n: 1, tags: ["a", "b"], at: "2024-01-15T10:00:00+01:00", user: { name: 'é "😀"\n', id: [{ k: 1 }] } },
  { id: " 12 ", n: 2.5, tags: [], at: null, ok: true, user: { id: { k: 2 } } },
  { id: "", tags: [["a"], null], "user.name": "x" },
];
const FIELDS = ["id", "n", "tags", "at", "user.name", "user.id.k", "ok"];

test.each(
  Object.entries({
    lines: ndjson(DOCUMENTS),
    array: JSON.stringify(DOCUMENTS),
    "indented array": `\ufeff${JSON.stringify(DOCUMENTS, null, 2).replaceAll("\n", "\r\n")}`,
    "indented sequence": DOCUMENTS.map((document) => JSON.stringify(document, null, 1)).join("\n"),
    escapes: ndjson(DOCUMENTS).replace(/[^ -~\n]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`),
  }),
)("%s: loads as add would", async (_, text) => {
  const expected = await added(DOCUMENTS, FIELDS);
  for (const mappings of [undefined, { _source: { mode: "stored" } }]) {
    for (const pieceBytes of [7, 50, 10_000]) {
      expect(await loaded(text, { mappings, sizes: { pieceBytes } })).toMatchObject({ rows: 3, content: expected });
    }
  }
});

test.each([undefined, { _source: { mode: "stored" } }])("types widen without loss under %j", async (mappings) => {
  const text = '{"a":1.50,"b":9007199254740993,"c":1,"d":"1"}\n{"a":"x","b":NaN,"c":"2","d":"2"}\n{"a":true,"c":"n/a"}';
  expect(await loaded(text, { mappings, sizes: { pieceBytes: 10 } })).toMatchObject({
    fields: { a: "keyword", b: "long", c: "long", d: "keyword" },
    content: { a: { "1.50": 1, x: 1, true: 1 }, b: { "9007199254740993": 1 }, c: { 1: 1, 2: 1 } },
  });
});

test.each([
  ['{"a":1}\n{"a":\n{"a":3}\n', /line 2: not valid JSON: expected a value, found the end of the line/],
  ['{"a":1}\n[2]\n{"a":3}\n', /line 2: expected an object, found an array/],
  ['{"a":1}\n{"a":2,"a":2}\n{"a":3}\n', /line 2: the key "a" is repeated/],
  ['{"a":1}\n{"b":"x","":2}\n{"a":3}\n', /line 2: a field has an empty name/],
])("%j has one malformed row", async (text, message) => {
  await expect(loaded(text)).rejects.toThrow(message);
  expect(await loaded(text, { skipMalformed: true })).toEqual({
    rows: 2,
    skipped: 1,
    fields: { a: "long" },
    content: { a: { 1: 1, 3: 1 } },
    warnings: [expect.stringMatching(message)],
  });
});

test.each([
  ['[{"a":1},\n{"a":2}', /closing "\]"/],
  ['[{"a":1},\n{"a":},{"a":3}]', /line 2: not valid JSON/],
  ['{"a":1}\n{"a":{"b":1}}\n', /"a" (has both objects and plain values|is an object)/],
])("%j cannot be read, even by skipping", async (text, message) => {
  for (const pieceBytes of [8, 1000]) {
    await expect(loaded(text, { skipMalformed: true, sizes: { pieceBytes } })).rejects.toThrow(message);
  }
});

test.each(['{"data":[{"a":1},{"a":2}]}', '{\n "data": [\n  {"a":1},\n  {"a":2}\n ]\n}\n'])(
  "an object around the rows is pointed out",
  async (text) => {
    expect(await loaded(text)).toMatchObject({ rows: 1, warnings: [expect.stringContaining("one row")] });
  },
);

test("a _bulk request is refused, since its actions would count as rows", async () => {
  for (const action of ['{"index":{}}', '{ "create" : { "_index" : "a", "_id" : "1" } }'])
    await expect(loaded(`${action}\n{"n":1}\n`)).rejects.toThrow("is a _bulk request");
  expect((await loaded('{"index":{"name":"DAX"}}\n{"n":1}\n')).rows).toBe(2);
});
