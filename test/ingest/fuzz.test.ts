import { parse } from "csv-parse/sync";
import fc from "fast-check";
import { expect, test } from "vitest";
import { sampleRows } from "../../src/ingest/csv/sample.js";
import { scanDocuments } from "../../src/ingest/json/scan-documents.js";
import { plainDate, plainNumber } from "../../src/ingest/text/plain-values.js";
import { windowOf } from "../../src/ingest/text/text-pieces.js";
import { added, loaded } from "./support.js";

const runs = (count) => ({ numRuns: count * Number(process.env.FUZZ ?? 1) });
const textOf = (units, maxLength) => fc.string({ unit: fc.constantFrom(...units), maxLength });
const attempt = (action) => {
  try {
    return action();
  } catch {
    return undefined;
  }
};
const read = (reader, text) => reader(Buffer.from(`9${text}9`), 1, text.length + 1);

test("rows split as csv-parse splits them", () => {
  const property = fc.property(textOf([...'ab,,"\n', '""', "\r\n", "\r", "é"], 14), (text) => {
    const rows = sampleRows({ bytes: Buffer.from(text), isLast: true }, { delimiter: 44, quotes: true });
    const options = { relax_column_count: true, record_delimiter: ["\r\n", "\n", "\r"] };
    const strict = attempt(() => parse(text, options));
    // A quotation mark inside a cell that does not begin with one is text.
    const expected =
      strict ?? (rows.some(({ fault }) => fault) ? undefined : parse(text, { ...options, relax_quotes: true }));
    const tidy = (cells) => cells.map((cell) => cell.replace(/\r\n?/g, "\n").trim());
    if (expected) expect(rows.map(({ cells }) => cells)).toEqual(expected.map(tidy));
  });
  fc.assert(property, runs(3000));
});

test("a table reads the same wherever it is cut", async () => {
  const cell = textOf([...'xy,"\n', '"\n"', "é"], 6).map((text) => text.trim() || "z");
  const rows = fc.array(fc.record({ a: cell, b: cell }), { minLength: 1, maxLength: 12 });
  const property = fc.asyncProperty(
    rows,
    fc.integer({ min: 1, max: 40 }),
    fc.constantFrom("\n", "\r\n", "\r"),
    async (table, pieceBytes, eol) => {
      const quoted = (text) => (/[,"\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text);
      const text = ["a,b", ...table.map(({ a, b }) => `${quoted(a)},${quoted(b)}`)].join("\n").replaceAll("\n", eol);
      const { content } = await loaded(text, { sizes: { pieceBytes, segmentRows: 5 } });
      expect(content).toEqual(await added(table, ["a", "b"]));
    },
  );
  await fc.assert(property, runs(60));
});

test("documents are valid, and have the values, that JSON.parse says", () => {
  const edit = fc.tuple(fc.nat(), fc.constantFrom(...'{}[]",:\\0-.e u', "", "\u0001"), fc.nat(1));
  const property = fc.property(
    fc.json({ maxDepth: 3, stringUnit: "binary" }),
    fc.array(edit, { maxLength: 2 }),
    (json, edits) => {
      const characters = [...json];
      for (const [at, insert, remove] of edits) characters.splice(at % (characters.length + 1), remove, insert);
      const text = `{"v":${characters.join("")}}`;
      const context = { options: { normalize: false }, roleOf: () => "object", wholeRows: false };
      const batch = scanDocuments(windowOf(Buffer.from(text), true), { start: 0, framing: "lines" }, context);
      const document = attempt(() => JSON.parse(text));
      const invalid = batch.faults.some(({ message }) => /not valid|expected an object/.test(message));
      expect(invalid || batch.rows + batch.faults.length > 1).toBe(document === undefined);
      if (document === undefined || batch.faults.length > 0) return;
      const leaves = (value) => (typeof value === "object" && value ? Object.values(value).flatMap(leaves) : [value]);
      const found = batch.columns.flatMap((column) => {
        const { bytes, offsets, codes } = column.read("text");
        const term = (code) => Buffer.from(bytes.subarray(offsets[code], offsets[code + 1])).toString();
        return Array.from(codes, (code) => (code < offsets.length ? term(code) : "null"));
      });
      const canonical = (value) => (Number.isNaN(Number(value)) ? value.toWellFormed() : String(Number(value)));
      expect(found.map(canonical).sort()).toEqual(leaves(document).map(String).map(canonical).sort());
    },
  );
  fc.assert(property, runs(3000));
});

test("plain numbers are the doubles that Number gives", () => {
  const digits = (maxLength) => textOf("0123456789", maxLength);
  const spelled = fc.tuple(digits(17), digits(22)).map(([whole, fraction]) => `${whole}.${fraction}`);
  const printed = fc.tuple(fc.integer(), fc.integer({ min: 1 })).map(([top, bottom]) => String(top / bottom));
  const property = fc.property(fc.oneof(spelled, printed, textOf("019.-e ", 6)), (text) => {
    const value = read(plainNumber, text);
    return Number.isNaN(value) || (value === Number(text) && /^-?(0|[1-9]\d*)(\.\d+)?$/.test(text));
  });
  fc.assert(property, runs(20_000));
  expect(read(plainNumber, "-61.803398874989485")).toBe(Number("-61.803398874989485"));
});

test("plain dates are the instants that Date gives", () => {
  const dates = fc.date({ min: new Date("0000-01-01"), max: new Date("9999-12-31"), noInvalidDate: true });
  const property = fc.property(dates, fc.constantFrom("Z", "+05:30", "-11:00", "987Z"), (date, end) => {
    const text = date.toISOString().replace("Z", end);
    expect(read(plainDate, text)).toBe(Date.parse(text));
  });
  fc.assert(property, runs(2000));
});
