/** The part of the public API that the load tool and the scenarios of writing and storage call. */
export interface Index {
  add(docs: Iterable<object>): Promise<void>;
  load(path: string): Promise<unknown>;
  refresh(): Promise<void>;
  commit(): Promise<void>;
  search(request: object, options?: { signal?: AbortSignal }): Promise<Response>;
  stats(): Promise<Stats>;
}

export interface Response {
  hits: { total?: { value: number }; hits: { _source?: Record<string, unknown> }[] };
  aggregations?: Record<string, unknown>;
}

export interface Stats {
  docs: { count: number };
  segments: { count: number; memory_in_bytes: number };
  fielddata: { global_ordinals: { fields: Record<string, { extended: boolean; build_time_in_millis: number }> } };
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
