import { type Engine, type Index, newEngine, type Response } from "../library.js";

export interface Memory {
  /** Of the process that holds the index. */
  residentBytes: number;
  /** What the engine has charged to its `memoryLimit`. */
  chargedBytes: number;
}

/** One index under load. A call that is refused rejects with an error that has a `status`. */
export interface Target {
  create(options: { mappings?: object; settings: object }): Promise<void>;
  load(path: string): Promise<void>;
  /** Resolves when the target acknowledges the documents. */
  write(documents: Iterable<object>): Promise<void>;
  refresh(): Promise<void>;
  search(request: object): Promise<Response>;
  memory(): Promise<Memory>;
  /** Removes the index that it created. */
  close(): Promise<void>;
}

interface EmbeddedOptions {
  threads?: number;
  memoryLimit?: string;
  dataDir?: string;
}

/** An engine in this process. With a `dataDir` it commits each write. */
export async function embeddedTarget(options: EmbeddedOptions): Promise<Target> {
  const engine: Engine = await newEngine(options);
  const name = `load-${process.pid}-${Date.now()}`;
  let index: Index;
  return {
    async create(indexOptions) {
      index = await engine.createIndex(name, indexOptions);
    },
    async load(path) {
      await index.load(path);
    },
    async write(documents) {
      await index.add(documents);
      if (options.dataDir) await index.commit();
    },
    refresh: () => index.refresh(),
    search: (request) => index.search(request),
    async memory() {
      return { chargedBytes: (await index.stats()).memory.used_in_bytes, residentBytes: process.memoryUsage.rss() };
    },
    async close() {
      if (index) await engine.deleteIndex(name);
      await engine.close();
    },
  };
}
