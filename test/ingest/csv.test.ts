import { gzipSync } from "node:zlib";
import iconv from "iconv-lite";
import { describe, expect, test } from "vitest";
import { loaded } from "./support.js";

const CLEAN = "city,price,day\nZürich,1234.5,2024-01-15\nParis,-2.25,2024-02-03\nZürich,7,2024-03-28\n";
const withDays = (...days) => CLEAN.replace(/2024-\d\d-\d\d/g, () => days.shift());
const withPrices = (...prices) => CLEAN.replaceAll(",", ";").replace(/(?<=;)[-\d.]+(?=;)/g, () => prices.shift());

describe("an ordinary file reads as the clean one", () => {
  test.each(
    Object.entries({
      clean: CLEAN,
      "a byte-order mark": `\ufeff${CLEAN}`,
      "UTF-16": iconv.encode(CLEAN, "utf-16le", { addBOM: true }),
      "UTF-16 with no mark": iconv.encode(CLEAN, "utf-16be"),
      "a Western code page": iconv.encode(CLEAN, "windows-1252"),
      gzip: gzipSync(CLEAN),
      "decomposed accents": CLEAN.replace("ü", "u\u0308"),
      CRLF: CLEAN.replaceAll("\n", "\r\n"),
      CR: CLEAN.replaceAll("\n", "\r"),
      "no last line end": CLEAN.trimEnd(),
      "an end-of-file mark": `${CLEAN}\x1a`,
      tabs: CLEAN.replaceAll(",", "\t"),
      "a sep= line": `sep=~\n${CLEAN.replaceAll(",", "~")}`,
      quotes: CLEAN.replace(/[^,\n]+/g, '"$&"'),
      spaces: CLEAN.replace(/[^,\n]+/g, " $&\u00a0 "),
      "title rows": `Prices, by city\n\n${CLEAN}`,
      "padded title rows": `Report,,\nMade:,2024-01-01,\n,,\n${CLEAN}`,
      comments: `# Made by a script\n# Prices, by city, by day\n${CLEAN}`,
      "a row of units": CLEAN.replace("\n", "\n,[EUR],\n"),
      "empty rows": CLEAN.replaceAll("\n", "\n\n,,\n  \n"),
      "trailing separators": CLEAN.replaceAll("\n", ",\n"),
      "trailing separators below the header": CLEAN.replace(/(?<=\d)\n/g, ",\n"),
      "a totals row": `${CLEAN}Total,1239.25,\n\n`,
      "a repeated header": CLEAN.replace("Paris", "city,price,day\nParis"),
      "decimal commas": withPrices("1234,5", "-2,25", "7"),
      "thousands points": withPrices("1.234,5", "-2,25", "7,00"),
      "thousands spaces": withPrices("1\u202f234,5", "−2,25", "7"),
      "thousands commas": withPrices("1,234.5", "(2.25)", "+7"),
      amounts: withPrices("$1,234.50", "-$2.25", "$7.00"),
      exponents: withPrices("1.2345E3", "-225e-2", "7"),
      "day first": withDays("15/01/2024", "03/02/2024", "28/03/2024"),
      "month first": withDays("1/15/2024", "2/3/2024", "3/28/2024 12:00 AM"),
      "named months": withDays("15-Jan-24", '"February 3rd, 2024"', "2024/03/28 01:00 +0100"),
    }),
  )("%s", async (_, content) => {
    expect(await loaded(content)).toEqual({
      rows: 3,
      skipped: 0,
      warnings: expect.any(Array),
      fields: { city: "keyword", price: "double", day: "date" },
      content: {
        city: { Zürich: 2, Paris: 1 },
        price: { 1234.5: 1, "-2.25": 1, 7: 1 },
        day: { "2024-01-15T00:00:00.000Z": 1, "2024-02-03T00:00:00.000Z": 1, "2024-03-28T00:00:00.000Z": 1 },
      },
    });
  });
});

test.each([
  [["007", "12"], "keyword", ["007", "12"]],
  [["+4930123456", "12"], "keyword", ["+4930123456", "12"]],
  [["192.168.100.200"], "keyword", ["192.168.100.200"]],
  [["1.2.24", "1.3.25"], "keyword", ["1.2.24", "1.3.25"]],
  [["NA", "DE"], "keyword", ["NA", "DE"]],
  [["$1", "€2"], "keyword", ["$1", "€2"]],
  [["1", "n/a", "#DIV/0!", "", "NaN"], "long", ["1"]],
  [["9007199254740993", "1"], "long", ["9007199254740993", "1"]],
  [["18446744073709551615", "1"], "unsigned_long", ["18446744073709551615", "1"]],
  [["9007199254740993", "0.5"], "keyword", ["9007199254740993", "0.5"]],
  [["123456789012345678901234567"], "keyword", ["123456789012345678901234567"]],
  [["TRUE", "false"], "boolean", ["true", "false"]],
  [["2024-01-01", "2024-02-30"], "keyword", ["2024-01-01", "2024-02-30"]],
])("%j is a %s", async (cells, type, keys) => {
  const { fields, content } = await loaded(`k,v\n${cells.map((cell) => `x,${cell}\n`).join("")}`);
  expect([fields.v, Object.keys(content.v).sort()]).toEqual([type, keys.sort()]);
});

test.each([
  [
    "a,b\nx,01/02/2024\n",
    /line 2: "01\/02\/2024".*"dateOrder"/,
    { dateOrder: "dmy" },
    { "2024-02-01T00:00:00.000Z": 1 },
  ],
  ["a;b\nx;1.234\n", /line 2: "1.234".*"decimal"/, { decimal: "comma" }, { 1234: 1 }],
  ["a\tb\nx\t1,234\n", /line 2: "1,234".*"decimal"/, { decimal: "comma" }, { 1.234: 1 }],
  ["a,c;b\nx,y;z\n", /"delimiter"/, { delimiter: ";" }, { z: 1 }],
  ['a\tb\nx\t"A" side\n', /line 2.*"quotes"/, { quotes: false }, { '"A" side': 1 }],
  [
    iconv.encode("a,b\nx,Москва\n", "cp1251"),
    /windows-1251 gives "Москва".*"encoding"/,
    { encoding: "cp1251" },
    { Москва: 1 },
  ],
])("a doubt stops the load, and an option settles it: %#", async (content, message, options, values) => {
  await expect(loaded(content)).rejects.toThrow(message);
  expect((await loaded(content, options)).content.b).toEqual(values);
});

test("other columns and other files settle a doubt", async () => {
  expect((await loaded("a;b\n1,5;1.234\n")).content.b).toEqual({ 1234: 1 });
  const { content } = await loaded(["a,b\nx,01/02/2024\n", "a,b\nx,01/13/2024\n"]);
  expect(Object.keys(content.b).map((day) => day.slice(0, 10))).toEqual(["2024-01-02", "2024-01-13"]);
});

test("each file has its own conventions", async () => {
  expect((await loaded(["a;b\nx;1,5\n", "b,a\n1.5,x\n"])).content.b).toEqual({ 1.5: 2 });
});

test("a first row of data is not taken for the header", async () => {
  await expect(loaded("x,1\ny,5\n")).rejects.toThrow(/looks like data.*"header"/);
  expect((await loaded("x,1\ny,5\n", { header: false })).content.column2).toEqual({ 1: 1, 5: 1 });
  expect((await loaded("land,2019,2020\nx,1,2\n")).fields).toEqual({ land: "keyword", 2019: "long", 2020: "long" });
});

test("a row of words among numbers is not taken for the header", async () => {
  const { rows, fields } = await loaded("a,b,\nx,1,\ny,2,\nz,three,note\nw,4,\n");
  expect([rows, Object.keys(fields)]).toEqual([4, ["a", "b", "column3"]]);
});

test("one column may have decimal commas", async () => {
  expect((await loaded("price\n1,5\n2,25\n")).content).toEqual({ price: { 1.5: 1, 2.25: 1 } });
});

test("every column gets a name of its own", async () => {
  const { fields, warnings } = await loaded("a,a,,a_2,b.c [kg],__proto__\nu,v,w,x,y,z\n");
  expect(Object.keys(fields)).toEqual(["a", "a_3", "column3", "a_2", "b.c [kg]", "__proto__"]);
  expect(warnings).toEqual([expect.stringContaining('repeats the name "a"')]);
});

test("whatever is left out or guessed is told", async () => {
  const { warnings } = await loaded(
    iconv.encode("Title\nk,v,w\nZürich,1,1\nb,n/a,2\nc,3,about 3\nTotal,4,6\n", "latin1"),
  );
  expect(warnings.join("\n")).toMatch(
    /windows-1252.*\n.*line 2: .*header.*\n.*line 6: .*"keepTotals".*\n.*line 4: "n\/a".*\n.*line 5: "about 3"/,
  );
});

test("enough text tells its code page", async () => {
  const words =
    "Москва столица России|Это очень большой город на реке|Здесь живут многие люди и работают каждый день|Погода сегодня хорошая но завтра будет дождь".split(
      "|",
    );
  const { content } = await loaded(iconv.encode(`text\n${words.join("\n")}`, "cp1251"));
  expect(Object.keys(content.text).sort()).toEqual(words.sort());
});

test("a stray byte in UTF-8 spoils its row alone", async () => {
  const content = Buffer.concat([Buffer.from("a,b\nx,Zürich Genève\ny,é"), Buffer.of(0xe9, 10)]);
  await expect(loaded(content)).rejects.toThrow(/line 3: .*not UTF-8/);
  expect((await loaded(content, { skipMalformed: true })).content.b).toEqual({ "Zürich Genève": 1 });
});

test.each(["", "\ufeff", "\n\n", "a,b\n"])("%j has no rows", async (content) => {
  expect(await loaded(content)).toMatchObject({ rows: 0, warnings: [expect.stringContaining("has no rows")] });
});

test("malformed rows are reported by line, or skipped and counted", async () => {
  const content = 'a,b\r\n"two\r\nlines",1\r\nshort\r\nx,2,long\r\n"open,3\r\ny,4\r\n';
  await expect(loaded(content, { name: "bad.csv" })).rejects.toMatchObject({
    type: "document_parsing_exception",
    message: expect.stringMatching(/bad\.csv, line 4: expected 2 cells, found 1.*"skipMalformed"/),
  });
  expect(await loaded(content, { skipMalformed: true })).toMatchObject({
    rows: 2,
    skipped: 3,
    content: { a: { "two\nlines": 1, y: 1 } },
  });
});

test.each([
  ["1.50", "x", "keyword", { "1.50": 300, x: 1 }],
  ["1", "0.5", "double", { 1: 300, 0.5: 1 }],
  ["n/a", "5", "long", { 5: 1 }],
  ["1.234", "1,5", "double", { 1234: 300, 1.5: 1 }],
  ["2024-01-01", "soon", "keyword", { "2024-01-01": 300, soon: 1 }],
  ["1/2/2024", "1/13/2024", "date", { "2024-01-02T00:00:00.000Z": 300, "2024-01-13T00:00:00.000Z": 1 }],
])("a column of %s that meets %s in a later segment loses nothing", async (early, late, type, values) => {
  const sizes = { pieceBytes: 200, segmentRows: 100 };
  const { fields, content, rows } = await loaded(`k;v\n${`x;${early}\n`.repeat(300)}x;${late}\n`, { sizes });
  expect([rows, fields.v, content.v]).toEqual([301, type, values]);
});

test.each([
  [",1239.25,", true],
  ["Total (3 rows),1239.25,", true],
  ["Totalán,5,", false],
  [",5,2024-04-01", false],
])("a last row %j is kept, and warned of if it may hold totals", async (row, isWarned) => {
  const { rows, warnings } = await loaded(`${CLEAN}${row}\n`);
  expect([rows, warnings]).toEqual([4, isWarned ? [expect.stringMatching(/line 5: .* if it holds totals/)] : []]);
});

test("a header may begin with a number sign", async () => {
  expect((await loaded("#id,city\n1,Oslo\n2,Lima\n")).fields).toEqual({ "#id": "long", city: "keyword" });
});
