import { readdirSync, readFileSync } from "node:fs";
import { dirname, join, relative, sep } from "node:path";
import { expect, test } from "vitest";

/** From the top down. A folder may import its own row and those below it. */
const LAYERS = [
  ["cli"],
  ["server"],
  ["index.ts"],
  ["engine"],
  ["search", "ingest", "store"],
  ["pool"],
  ["aggregations"],
  ["collect", "query", "hits"],
  ["scan"],
  ["segment"],
  ["ordinals", "mapping"],
  ["memory", "values", "text", "json", "types"],
  ["schema.ts"],
  ["errors.ts"],
];

const source = join(import.meta.dirname, "../src");
const files = readdirSync(source, { recursive: true, encoding: "utf8" }).filter((file) => file.endsWith(".ts"));

/** What a file loads when it is loaded. Types and `import()` cost nothing then. */
function importsOf(file) {
  const statements = readFileSync(join(source, file), "utf8").matchAll(
    /^(?:import|export) (?!type )[^;]*?from "(\.[^"]+)\.js";/gm,
  );
  return [...statements].map(([, path]) => relative(source, join(source, dirname(file), `${path}.ts`)));
}

const graph = new Map(files.map((file) => [file, importsOf(file)]));
const layerOf = (file) => LAYERS.findIndex((row) => row.includes(file.split(sep)[0]));

test("every file has a layer", () => {
  expect(files.filter((file) => layerOf(file) < 0)).toEqual([]);
});

test("imports point one way", () => {
  const upward = [...graph].flatMap(([file, imports]) =>
    imports.filter((other) => layerOf(other) < layerOf(file)).map((other) => `${file} -> ${other}`),
  );
  expect(upward).toEqual([]);
});

function reachedFrom(start) {
  const reached = new Set(graph.get(start));
  for (const file of reached) for (const other of graph.get(file) ?? []) reached.add(other);
  return reached;
}

test("no file imports itself by way of others", () => {
  expect(files.filter((file) => reachedFrom(file).has(file))).toEqual([]);
});

test("the library loads neither the command, the server nor a file reader", () => {
  const optional = /^(cli|server|ingest.(csv|json|parquet|arrow))\b/;
  expect([...reachedFrom("index.ts")].filter((file) => optional.test(file))).toEqual([]);
});
