import { afterAll } from "vitest";
import { Engine, type Index, type Mappings } from "../../src/index.js";

/** Makes indexes in an engine that is closed after the file's tests. Each list of documents becomes a segment. */
export function indexMaker(): (mappings: Mappings, ...segments: object[][]) => Promise<Index> {
  const engine = new Engine({ threads: 1, maxBuckets: 100_000 });
  let count = 0;
  afterAll(() => engine.close());
  return async (mappings, ...segments) => {
    const index = await engine.createIndex(`index-${count++}`, { mappings });
    for (const docs of segments) {
      await index.add(docs);
      await index.refresh();
    }
    return index;
  };
}

export async function idsOf(index: Index, request: object): Promise<string[]> {
  return (await index.search(request)).hits.hits.map(({ _id }) => _id);
}
