/** The part of the public API that the benchmark and the load tool call. */
export interface Index {
  add(docs: Iterable<object>): Promise<void>;
  load(paths: string | string[]): Promise<unknown>;
  delete(ids: Iterable<string>): Promise<void>;
  refresh(): Promise<void>;
  commit(): Promise<void>;
  forceMerge(options: { maxSegments: number }): Promise<void>;
  search(request: object, options?: { signal?: AbortSignal }): Promise<Response>;
  stats(): Promise<Stats>;
}

export interface Response {
  hits: { total?: { value: number }; hits: { _source?: Record<string, unknown> }[] };
  aggregations?: Record<string, unknown>;
  profile?: { phases: (Work & { phase: string })[] };
}

/** What a phase of a search went through. */
export interface Work {
  documents: number;
  buckets: number;
  terms: number;
}

interface OrdinalsStats {
  memory_size_in_bytes: number;
  build_time_in_millis: number;
  value_count: number;
  extended: boolean;
}

export interface Stats {
  docs: { count: number; deleted: number };
  segments: { count: number; memory_in_bytes: number };
  fielddata: {
    memory_size_in_bytes: number;
    postings: { memory_size_in_bytes: number };
    global_ordinals: { build_time_in_millis: number; fields: Record<string, OrdinalsStats> };
  };
  memory: { used_in_bytes: number };
}

export interface Engine {
  createIndex(name: string, options?: object): Promise<Index>;
  openIndex(name: string): Promise<Index>;
  deleteIndex(name: string): Promise<void>;
  close(): Promise<void>;
}

export async function newEngine(options: object): Promise<Engine> {
  const library: { Engine: new (options: object) => Engine } = await import(
    new URL("../../dist/src/index.js", import.meta.url).href
  );
  return new library.Engine(options);
}
