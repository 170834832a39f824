import type { Column, Data, DataSet, GeneratedData } from "./data/data-set.js";
import type { Options } from "./options.js";

export interface IndexStats {
  docs: { count: number; deleted: number };
  segments: { count: number; memory_in_bytes: number };
  fielddata: {
    memory_size_in_bytes: number;
    global_ordinals: {
      build_time_in_millis: number;
      fields: Record<string, { memory_size_in_bytes: number; build_time_in_millis: number; value_count: number }>;
    };
  };
}

/** The part of the public API that the benchmark calls. */
interface Index {
  add(docs: Iterable<object>): Promise<unknown>;
  load(path: string): Promise<unknown>;
  refresh(): Promise<unknown>;
  search(request: object): Promise<{ aggregations: unknown }>;
  stats(): Promise<IndexStats>;
}

interface Engine {
  createIndex(name: string, options: object): Promise<Index>;
  close(): Promise<void>;
}

export interface LoadedIndex {
  index: Index;
  /** For generated data this includes making the documents. */
  loadMs: number;
  close(): Promise<void>;
}

const LIBRARY = new URL("../../dist/src/index.js", import.meta.url).href;
/** The report makes a million buckets for each unit of `--scale`. */
const MAX_BUCKETS = 2 ** 30;

export async function loadIndex(dataSet: DataSet, data: Data, options: Options): Promise<LoadedIndex> {
  const library: { Engine: new (options: object) => Engine } = await import(LIBRARY);
  const engine = new library.Engine({ threads: options.threads, maxBuckets: MAX_BUCKETS });
  try {
    const properties = Object.fromEntries(Object.entries(dataSet.fields).map(([field, type]) => [field, { type }]));
    const index = await engine.createIndex(dataSet.name, {
      mappings: { properties: { ...properties, ...dataSet.related?.properties } },
    });
    const start = performance.now();
    await ("parquet" in data
      ? index.load(data.parquet)
      : addInSegments(index, { ...data, related: dataSet.related }, options.segments));
    return { index, loadMs: performance.now() - start, close: () => engine.close() };
  } catch (error) {
    await engine.close();
    throw error;
  }
}

type Rows = GeneratedData & Pick<DataSet, "related">;

async function addInSegments(index: Index, data: Rows, segments: number): Promise<void> {
  const startOf = (segment: number): number => Math.floor((data.docs * segment) / segments);
  for (let segment = 0; segment < segments; segment++) {
    await index.add(documents(data, startOf(segment), startOf(segment + 1)));
    await index.refresh();
  }
}

function* documents(data: Rows, start: number, end: number): Generator<object> {
  const readers = Object.entries(data.columns).map(([field, column]) => ({ field, read: readerOf(column) }));
  for (let doc = start; doc < end; doc++) {
    const document: Record<string, unknown> = {};
    for (const { field, read } of readers) document[field] = read(doc);
    yield data.related?.document(document) ?? document;
  }
}

function readerOf({ values, offsets, terms }: Column): (doc: number) => unknown {
  const valueAt = terms ? (i: number): string => terms[values[i]] : (i: number): number => values[i];
  if (!offsets) return valueAt;
  return (doc) => {
    const list: unknown[] = [];
    for (let i = offsets[doc]; i < offsets[doc + 1]; i++) list.push(valueAt(i));
    return list;
  };
}
