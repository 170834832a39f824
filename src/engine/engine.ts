import * as v from "valibot";
import { quote, TermwiseError } from "../errors.js";
import { IndexMappings } from "../mapping/index-mappings.js";
import { parseMappings } from "../mapping/parse-mappings.js";
import { Heap } from "../memory/heap.js";
import { Pool } from "../pool/pool.js";
import { check, options, suggestion } from "../schema.js";
import type { Runtime } from "../search/searchable.js";
import type { Mappings } from "../types/index.js";
import { type EngineOptions, parseEngineOptions } from "./engine-options.js";
import { IndexCore } from "./index-core.js";
import { Index } from "./index-handle.js";
import { checkIndexName } from "./index-name.js";
import { Searcher } from "./searcher.js";
import { type IndexSettings, parseSettings } from "./settings.js";

export interface IndexOptions {
  mappings?: Mappings;
  settings?: IndexSettings;
}

const indexOptions = options({ mappings: v.optional(v.unknown(), {}), settings: v.optional(v.unknown(), {}) });

const CLOSED = "the engine is closed";

/** Indexes, with the threads and the memory that they share. An idle engine does not keep the process alive. */
export class Engine {
  private readonly runtime: Runtime;
  private readonly searcher: Searcher;
  private readonly indexes: Map<string, Index> = new Map();
  private closing: Promise<void> | undefined;

  constructor(options: EngineOptions = {}) {
    const { threads, memoryLimit, maxBuckets, tuning } = parseEngineOptions(options);
    const heap = new Heap(memoryLimit, tuning.arenaSegmentBytes);
    this.runtime = { heap, pool: new Pool(threads, heap), tuning, maxBuckets };
    this.searcher = new Searcher(this.runtime);
  }

  async createIndex(name: string, options: IndexOptions = {}): Promise<Index> {
    this.checkOpen();
    checkIndexName(name);
    const given = check(indexOptions, options, "options", "illegal_argument_exception");
    const state = {
      name,
      mappings: IndexMappings.of(parseMappings(given.mappings)),
      settings: parseSettings(given.settings),
    };
    if (this.indexes.has(name))
      throw new TermwiseError("resource_already_exists_exception", `the index ${quote(name)} exists already`);
    const index = new Index(new IndexCore(this.runtime, state), this.searcher);
    this.indexes.set(name, index);
    this.runtime.pool.start();
    return index;
  }

  async openIndex(name: string): Promise<Index> {
    return this.find(name);
  }

  /** Searches that have begun go on to their end. */
  async deleteIndex(name: string): Promise<void> {
    const { core } = this.find(name);
    this.indexes.delete(name);
    await core.stop("index_not_found_exception", `the index ${quote(name)} was deleted`);
    await core.publisher.close();
  }

  /** The names of the indexes, in order. */
  async listIndexes(): Promise<string[]> {
    this.checkOpen();
    return [...this.indexes.keys()].sort();
  }

  /** Waits for the calls under way, then ends the workers and frees the memory. */
  close(): Promise<void> {
    this.closing ??= this.shutDown();
    return this.closing;
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  private async shutDown(): Promise<void> {
    const cores = [...this.indexes.values()].map(({ core }) => core);
    await Promise.all(cores.map((core) => core.stop("index_closed_exception", CLOSED)));
    await this.searcher.drain();
    await Promise.all(cores.map((core) => core.publisher.close()));
    await this.runtime.pool.close();
    this.runtime.heap.close();
  }

  private find(name: string): Index {
    this.checkOpen();
    checkIndexName(name);
    const index = this.indexes.get(name);
    if (index) return index;
    throw new TermwiseError(
      "index_not_found_exception",
      `there is no index ${quote(name)}${suggestion(name, this.indexes.keys())}`,
    );
  }

  private checkOpen(): void {
    if (this.closing) throw new TermwiseError("index_closed_exception", CLOSED);
  }
}
