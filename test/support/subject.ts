import { Engine } from "../../src/index.js";
import type { Mappings, SearchRequest } from "../../src/types/index.js";
import type { Layout } from "./layouts.js";

type Doc = Record<string, unknown>;

/** What happened to an index, in order. */
export interface History {
  mappings: object;
  /** Each is added and refreshed. */
  segments: Doc[][];
  /** Ids deleted after the last segment. */
  deletes?: string[];
}

/** An index under test, with the documents that the reference should see. */
export interface Subject {
  liveDocs: Doc[];
  search(request: object): Promise<{ hits: { total: unknown }; aggregations?: unknown }>;
  close(): Promise<void>;
}

/** Generated requests may pass the default limit, which the reference does not model. */
const MAX_BUCKETS = 10_000_000;

export async function buildSubject(history: History, layout: Pick<Layout, "threads" | "tuning">): Promise<Subject> {
  const { mappings, segments, deletes = [] } = history;
  const engine = new Engine({ threads: layout.threads, tuning: layout.tuning, maxBuckets: MAX_BUCKETS });
  try {
    const index = await engine.createIndex("subject", { mappings: mappings as Mappings });
    for (const segment of segments) {
      await index.add(segment);
      await index.refresh();
    }
    if (deletes.length > 0) {
      await index.delete(deletes);
      await index.refresh();
    }
    return {
      liveDocs: segments.flat().filter((doc) => !deletes.includes(doc._id as string)),
      search: (request) => index.search(request as SearchRequest),
      close: () => engine.close(),
    };
  } catch (error) {
    await engine.close();
    throw error;
  }
}
