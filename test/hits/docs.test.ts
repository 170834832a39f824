import { readFileSync } from "node:fs";
import { expect, onTestFinished, test } from "vitest";
import { Engine } from "../../src/index.js";

const AsyncFunction = (async () => {}).constructor as FunctionConstructor;

test.each([
  ["hits.md", "books"],
  ["mappings.md", "forum"],
])("the examples of docs/%s run, and have the hits that it lists", async (page, name) => {
  const text = readFileSync(new URL(`../../docs/${page}`, import.meta.url), "utf8");
  const engine = new Engine({ threads: 0 });
  onTestFinished(() => engine.close());
  await new AsyncFunction("engine", /```js\n(.*?)```/s.exec(text)?.[1] ?? "")(engine);
  const index = await engine.openIndex(name);
  const examples = [...text.matchAll(/```json\n(.*?)```(?:\n\nHits: (\w*\d(?:, \w*\d)*))?/gs)];
  expect(examples.length).toBeGreaterThan(5);
  for (const [, body, listed] of examples) {
    const { hits } = await index.search(JSON.parse(body));
    expect(hits.hits.map(({ _id }) => _id).join(", "), body).toBe(listed ?? "");
  }
});
