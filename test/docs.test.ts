import { execFileSync } from "node:child_process";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { describe, expect, test } from "vitest";
import { AGGREGATION_TYPES } from "../src/aggregations/registry.js";
import { Engine } from "../src/index.js";
import { QUERY_TYPES } from "../src/query/registry.js";

const root = join(import.meta.dirname, "..");
const pages = ["README.md", ...readdirSync(join(root, "docs")).map((name) => `docs/${name}`)].filter((page) =>
  page.endsWith(".md"),
);
const textOf = (page) => readFileSync(join(root, page), "utf8");
const blocksOf = (page) =>
  [...textOf(page).matchAll(/^```(js|json)\n(.*?)^```$/gms)].map(([, language, code]) => ({ language, code }));
const AsyncFunction = (async () => {}).constructor as FunctionConstructor;

describe.each(pages)("%s", (page) => {
  const blocks = blocksOf(page);

  test("its links lead to files", () => {
    const links = [...textOf(page).matchAll(/\]\((?!https?:|#)([^)#]+)/g)].map(([, link]) => link);
    expect(links.filter((link) => !existsSync(join(root, dirname(page), link)))).toEqual([]);
  });

  test.each(blocks.filter(({ code }) => code.startsWith("import ")))(
    "program %# prints what its comments say",
    ({ code }) => {
      const printed = execFileSync(process.execPath, ["--input-type=module"], {
        cwd: root,
        input: code,
        encoding: "utf8",
      });
      const promised = [...code.matchAll(/console\.log\(.*\); \/\/ (.*)/g)].map(([, line]) => line);
      expect(
        printed
          .trim()
          .split("\n")
          .filter((line) => line !== ""),
      ).toEqual(promised);
    },
  );

  // A block that creates an index is followed by requests for it.
  const creates = ({ code }) => /^const (\w+) = await engine\.createIndex/.exec(code)?.[1];
  test.runIf(blocks.some(creates))("its requests are answered", async () => {
    const engine = new Engine({ threads: 0 });
    let index = await engine.createIndex("none");
    for (const block of blocks) {
      if (creates(block)) index = await new AsyncFunction("engine", `${block.code}; return ${creates(block)};`)(engine);
      if (block.language !== "json") continue;
      const request = JSON.parse(block.code);
      const { hits, aggregations = {} } = await index.search(request);
      expect(hits.total.value, block.code).toBeGreaterThan(0);
      expect(Object.keys(aggregations).sort(), block.code).toEqual(Object.keys(request.aggs ?? {}).sort());
    }
    await engine.close();
  });
});

test("every aggregation and query has an example", () => {
  const examples = pages
    .flatMap(blocksOf)
    .map(({ code }) => code)
    .join();
  expect(
    [...AGGREGATION_TYPES.keys(), ...QUERY_TYPES.keys()].filter((type) => !examples.includes(`"${type}": {`)),
  ).toEqual([]);
});
