import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, describe, expect, test } from "vitest";

const root = join(import.meta.dirname, "../..");
const main = join(root, "dist/src/cli/main.js");
const folder = mkdtempSync(join(tmpdir(), "termwise-cli-"));
afterAll(() => rmSync(folder, { recursive: true }));

const run = (args, input?) => spawnSync(process.execPath, [main, ...args], { cwd: folder, input, encoding: "utf8" });
const file = (name, text) => {
  writeFileSync(join(folder, name), text);
  return name;
};

const sales = file("sales.csv", "City,Item,Price\nOslo,tea,3\nLima,tea,4\nOslo,jam,5.5\n東京,tea,1\nOslo,tea,2\n");

describe("terms", () => {
  test("prints an aligned tree", () => {
    expect(run(["terms", sales, "City", "Item", "-n", "2", "--sum", "Price"]).stdout.replace(/[\d.]+ ms/, "… ms")).toBe(
      [
        "City > Item  count   share                    sum(Price)",
        "Oslo             3   60.0%  ████████████████       10.50",
        "├─ tea           2   66.7%  ████████████████           5",
        "└─ jam           1   33.3%  ████████                5.50",
        "Lima             1   20.0%  █████▍                     4",
        "└─ tea           1  100.0%  ████████████████           4",
        "(others)         1   20.0%",
        "",
        "5 documents; the query took … ms\n",
      ].join("\n"),
    );
  });

  test("aligns wide characters, and escapes control characters", () => {
    const lines = run(["terms", "-", "k"], '{"k":"東京"}\n{"k":"\\u001b[2J"}\n').stdout.split("\n");
    expect(lines.slice(1, 3).map((line) => line.split("%")[0])).toEqual([
      "\\u001b[2J      1  50.0",
      "東京           1  50.0",
    ]);
  });

  test("takes several files, a filter, an order, and names in another case", () => {
    const more = file("more.ndjson", '{"City":"Lima","Item":"jam","Price":20}\n');
    const { stdout } = run([
      "terms",
      sales,
      more,
      "city",
      "--where",
      "price:>2",
      "--max",
      "PRICE",
      "--sort",
      "max",
      "--csv",
    ]);
    expect(stdout).toBe("city,doc_count,max(PRICE)\nLima,2,20\nOslo,2,5.5\n");
  });

  test("takes names with spaces, dots and brackets", () => {
    const odd = file("odd.csv", "unit [kg],net price.eur\na,1\na,2\n");
    expect(run(["terms", odd, "unit [kg]", "--sum", "net price.eur", "--sort", "sum", "--csv"]).stdout).toBe(
      "unit (kg),doc_count,sum(net price.eur)\na,2,3\n",
    );
  });

  test("keeps formulas as text in CSV", () => {
    const input = ["=1+1", "@x", "-2", "a,b"].map((k) => JSON.stringify({ k, n: -1 })).join("\n");
    expect(run(["terms", "-", "k", "--sum", "n", "--csv"], input).stdout).toBe(
      `k,doc_count,sum(n)\n-2,1,-1\n'=1+1,1,-1\n'@x,1,-1\n"a,b",1,-1\n`,
    );
  });

  test("gives DuckDB's numbers for the flights", () => {
    const flights = join(root, "node_modules/vega-datasets/data/flights-3m.parquet");
    const { aggregations } = JSON.parse(
      run(["terms", flights, "origin", "destination", "-n", "2", "--avg", "delay", "--json"]).stdout,
    );
    const row = (bucket) => [bucket.key, bucket.doc_count, bucket["avg(delay)"].value.toFixed(6)];
    expect(
      aggregations.origin.buckets.flatMap((origin) => [row(origin), ...origin.destination.buckets.map(row)]),
    ).toEqual([
      ["ORD", 166341, "9.273655"],
      ["MSP", 6069, "6.241226"],
      ["EWR", 5058, "9.313760"],
      ["DFW", 157162, "7.700958"],
      ["ORD", 5003, "8.696982"],
      ["ATL", 4420, "10.191176"],
    ]);
  });
});

test("search prints the response alone, with exact digits in and out", () => {
  const ids = file("ids.csv", "id\n9007199254740993\n9007199254740992\n");
  const request = file(
    "request.json",
    '{"query":{"term":{"id":9007199254740993}},"aggs":{"t":{"terms":{"field":"id"}}}}',
  );
  const { stdout } = run(["search", ids, "--request", `@${request}`, "--json"]);
  expect(stdout).toContain('"buckets":[{"key":9007199254740993,');
  expect(JSON.parse(stdout).hits).toMatchObject({ total: { value: 1 }, hits: [] });
});

test("fields lists types and cardinalities", () => {
  expect(run(["fields", sales, "--csv"]).stdout).toBe(
    "field,type,cardinality,documents\nCity,keyword,3,5\nItem,keyword,2,5\nPrice,double,5,5\n",
  );
});

test("index loads once, and the other commands open its folder", () => {
  expect(run(["index", sales, "--data", "stored"]).stdout).toContain("5 rows");
  expect(run(["index", sales, "--data", "stored"]).status).toBe(64);
  expect(run(["index", sales, "--data", "stored", "--append"]).status).toBe(0);
  expect(run(["terms", "stored", "item", "--csv"]).stdout).toBe("item,doc_count\ntea,8\njam,2\n");
});

test("an append that fails leaves the mappings as they were", () => {
  run(["index", sales, "--data", "kept"]);
  const append = ["index", "--data", "kept", "--append", "--mappings", '{"properties":{"size":{"type":"integer"}}}'];
  const before = run(["fields", "kept", "--csv"]).stdout;
  expect(run([...append, file("words.csv", "size\nlarge\n")]).status).toBe(65);
  expect(run(["fields", "kept", "--csv"]).stdout).toBe(before);
  expect(run([...append, file("sizes.csv", "size\n3\n")]).status).toBe(0);
  expect(run(["fields", "kept", "--csv"]).stdout).toContain("size,integer,1,1");
});

test("--index with files is warned of", () => {
  const { status, stderr } = run(["fields", sales, "--index", "sales"]);
  expect([status, stderr]).toEqual([0, expect.stringContaining("--index picks an index in a data folder")]);
});

test("a folder of other files is refused, and left as it was", () => {
  const before = readdirSync(folder);
  expect(run(["fields", "."]).status).toBe(66);
  expect(readdirSync(folder)).toEqual(before);
});

test.each([
  [["terms", sales, "Cty"], 64, 'no field "Cty"; the nearest known one is "City"'],
  [["terms", file("twins.csv", "ab,AB\nx,y\n"), "Ab"], 64, 'could be "ab" or "AB"'],
  [["terms", sales, "City", "--avg", "Item"], 64, "needs a numeric or date field"],
  [["terms", sales], 64, "needs a file and then a field"],
  [["terms", sales, "City", "--sise", "3"], 64, "--size"],
  [["search", sales, "--request", "{"], 64, "--request takes JSON"],
  [["terms", "absent.csv", "City"], 66, "absent.csv"],
  [["fields", file("bad.ndjson", '{"a":1}\n{"a":\n')], 65, "line 2"],
  [["fields", file("dates.csv", "day,n\n01/02/2024,1\n03/04/2024,2\n")], 65, "--date-order"],
])("%j exits with %i", (args, status, message) => {
  const result = run(args);
  expect(result.stderr).toContain(message);
  expect([result.status, result.stdout]).toEqual([status, ""]);
});

test.each([[[]], [["terms"]], [["search"]], [["fields"]], [["index"]]])("%j --help shows an example", (args) => {
  expect(run([...args, "--help"]).stdout).toMatch(/Examples?:\n {2}termwise /);
});

test("a closed pipe ends it quietly", async () => {
  const many = file("many.csv", `k\n${Array.from({ length: 50_000 }, (_, i) => `key${i}`).join("\n")}`);
  const child = spawn(process.execPath, [main, "terms", many, "k", "-n", "50000", "--csv"], { cwd: folder });
  child.stdout.once("data", () => child.stdout.destroy());
  const [errors, [status]] = await Promise.all([child.stderr.toArray(), once(child, "exit")]);
  expect([status, errors.join("")]).toEqual([0, ""]);
});

test("Ctrl-C stops a load that waits for input", async () => {
  const child = spawn(process.execPath, [main, "fields", "-"], { cwd: folder });
  // More than a pipe holds: once it is written, the command is reading.
  await new Promise((resolve) => child.stdin.write("a,b\n".repeat(500_000), resolve));
  child.kill("SIGINT");
  expect(await once(child, "exit")).toEqual([130, null]);
});

test("an option that could have no effect is refused", () => {
  expect(run(["index", sales, "--data", "settled"]).status).toBe(0);
  for (const [args, message] of [
    [["terms", "settled", "City", "--mappings", "{}"], "--mappings is for reading files"],
    [["terms", "settled", "City", "--no-quotes"], "--quotes is for reading files"],
    [["search", sales, "--request", '{"size":2}', "--csv"], "--csv prints buckets, not hits"],
  ]) {
    const { status, stderr } = run(args);
    expect([status, stderr]).toEqual([64, expect.stringContaining(message)]);
  }
});
