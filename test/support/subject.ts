import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Engine, type Index } from "../../src/index.js";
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

/** Few enough that no segment is merged for its deleted documents. */
const DECOY_STRIDE = 7;

/**
 * Adds the segments with decoys among them: copies of other documents, under the `_id` of one that is yet to come, or
 * else under one that is deleted afterwards. The live documents and their order are as they would be without.
 */
async function addWithDecoys(index: Index, segments: Doc[][]): Promise<void> {
  const all = segments.flat();
  const doomed: string[] = [];
  let at = 0;
  const withDecoy = (doc: Doc): Doc[] => {
    if (++at % DECOY_STRIDE !== 0) return [doc];
    const replaced = at % 2 === 0 ? all[at + ((at * 31) % (all.length - at + 1))]?._id : undefined;
    if (replaced === undefined) doomed.push(`decoy ${at}`);
    return [doc, { ...all[(at * 13) % all.length], _id: replaced ?? doomed.at(-1) }];
  };
  for (const segment of segments) {
    await index.add(segment.flatMap(withDecoy));
    await index.refresh();
  }
  await index.delete(doomed);
}

export async function buildSubject(history: History, layout: Omit<Layout, "name" | "shares">): Promise<Subject> {
  const { mappings, segments, deletes = [] } = history;
  const dataDir = layout.reopened ? mkdtempSync(join(tmpdir(), "termwise-test-")) : undefined;
  const options = { threads: layout.threads, tuning: layout.tuning, maxBuckets: MAX_BUCKETS, dataDir };
  let engine = new Engine(options);
  const close = async (): Promise<void> => {
    await engine.close();
    if (dataDir) rmSync(dataDir, { recursive: true });
  };
  try {
    let index = await engine.createIndex("subject", { mappings: mappings as Mappings });
    if (layout.rewritten) await addWithDecoys(index, segments);
    for (const segment of layout.rewritten ? [] : segments) {
      await index.add(segment);
      await index.refresh();
    }
    await index.delete(deletes);
    await index.refresh();
    if (layout.mergedTo) await index.forceMerge({ maxSegments: layout.mergedTo });
    if (dataDir) {
      await engine.close();
      engine = new Engine(options);
      index = await engine.openIndex("subject");
    }
    return {
      liveDocs: segments.flat().filter((doc) => !deletes.includes(doc._id as string)),
      search: (request) => index.search(request as SearchRequest),
      close,
    };
  } catch (error) {
    await close();
    throw error;
  }
}
