import type { Data, DataSet, GeneratedData } from "./data/data-set.js";
import { type DocumentAt, documentReader, documentsBetween, mappingsOf } from "./data/documents.js";
import { type Index, newEngine } from "./library.js";
import type { Options } from "./options.js";

/** An index in an engine of its own. */
export interface LoadedIndex {
  index: Index;
  /** For generated data this includes making the documents. */
  loadMs: number;
  close(): Promise<void>;
}

export interface IndexPlan {
  dataSet: DataSet;
  threads: number;
  settings?: object;
  /** The engine's internal switches. */
  tuning?: object;
  fill(index: Index): Promise<unknown>;
}

/** Keeps the segments as they were written, so that no merge runs while a query is timed. */
export const NO_MERGES: object = { "merge.policy.segments_per_tier": 1_000_000 };

/** The report makes a million buckets for each unit of `--scale`. */
const MAX_BUCKETS = 2 ** 30;

export async function buildIndex({ dataSet, threads, settings = {}, tuning, fill }: IndexPlan): Promise<LoadedIndex> {
  const engine = await newEngine({ threads, maxBuckets: MAX_BUCKETS, tuning });
  try {
    const index = await engine.createIndex(dataSet.name, { mappings: mappingsOf(dataSet), settings });
    const start = performance.now();
    await fill(index);
    return { index, loadMs: performance.now() - start, close: () => engine.close() };
  } catch (error) {
    await engine.close();
    throw error;
  }
}

export async function addInSegments(
  index: Index,
  documentAt: DocumentAt,
  { docs, segments }: { docs: number; segments: number },
): Promise<void> {
  const startOf = (segment: number): number => Math.floor((docs * segment) / segments);
  for (let segment = 0; segment < segments; segment++) {
    await index.add(documentsBetween(documentAt, startOf(segment), startOf(segment + 1)));
    await index.refresh();
  }
}

type Layout = Pick<Options, "threads" | "segments">;

/** Generated data in exactly so many refreshes, none of them merged. */
export function unmergedPlan(dataSet: DataSet, data: GeneratedData, { threads, segments }: Layout): IndexPlan {
  const fill = (index: Index): Promise<void> =>
    addInSegments(index, documentReader(data, dataSet.related), { docs: data.docs, segments });
  return { dataSet, threads, settings: NO_MERGES, fill };
}

/** A data set in an index with the default settings. */
export function loadIndex(dataSet: DataSet, data: Data, layout: Layout): Promise<LoadedIndex> {
  const fill: IndexPlan["fill"] =
    "parquet" in data ? (index) => index.load(data.parquet) : unmergedPlan(dataSet, data, layout).fill;
  return buildIndex({ dataSet, threads: layout.threads, fill });
}

/** Builds the indexes one after another, and closes them all once `action` has ended. */
export async function withIndexes<Value>(
  plans: IndexPlan[],
  action: (loaded: LoadedIndex[]) => Promise<Value>,
): Promise<Value> {
  const loaded: LoadedIndex[] = [];
  try {
    for (const plan of plans) loaded.push(await buildIndex(plan));
    return await action(loaded);
  } finally {
    for (const { close } of loaded) await close();
  }
}
