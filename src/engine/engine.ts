import * as v from "valibot";
import { quote, TermwiseError } from "../errors.js";
import { IndexMappings } from "../mapping/index-mappings.js";
import { type MappingData, parseMappings } from "../mapping/parse-mappings.js";
import { Heap } from "../memory/heap.js";
import { Pool } from "../pool/pool.js";
import { check, list, options, suggestion, text } from "../schema.js";
import type { Runtime } from "../search/searchable.js";
import { DerivedForms } from "../search/shortcuts/derived-forms.js";
import type { DataFolder } from "../store/data-folder.js";
import type { Mappings, SearchRequest, SearchResponse } from "../types/index.js";
import { type EngineOptions, parseEngineOptions } from "./engine-options.js";
import { IndexCore, type IndexState } from "./index-core.js";
import { Index, type SearchOptions, searchOptions } from "./index-handle.js";
import { checkIndexName, expandNames, isIndexName } from "./index-name.js";
import { JoinedIndexes } from "./joined-indexes.js";
import { readSegments } from "./read-segments.js";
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
  /** @internal */
  readonly runtime: Runtime;
  /** @internal */
  readonly searcher: Searcher;
  private readonly joined: Map<string, JoinedIndexes> = new Map();
  private readonly dataDir: string | undefined;
  private readonly indexes: Map<string, Index> = new Map();
  /** The last call that is under way for each name. */
  private readonly calls: Map<string, Promise<unknown>> = new Map();
  private folder: Promise<DataFolder> | undefined;
  private closing: Promise<void> | undefined;

  constructor(options: EngineOptions = {}) {
    const { threads, dataDir, memoryLimit, maxBuckets, tuning } = parseEngineOptions(options);
    const heap = new Heap(memoryLimit, tuning.arenaSegmentBytes);
    this.runtime = {
      heap,
      pool: new Pool(threads, heap),
      derived: new DerivedForms(heap, tuning.deriveAfter),
      tuning,
      maxBuckets,
    };
    this.searcher = new Searcher(this.runtime);
    this.dataDir = dataDir;
  }

  /** With a `dataDir`, the empty index is durable when this resolves. */
  async createIndex(name: string, options: IndexOptions = {}): Promise<Index> {
    this.checkOpen();
    checkIndexName(name);
    const given = check(indexOptions, options, "options", "illegal_argument_exception");
    const mappings = IndexMappings.of(parseMappings(given.mappings));
    const settings = parseSettings(given.settings);
    return this.inTurn(name, async (data) => {
      if ((await this.names(data)).includes(name))
        throw new TermwiseError("resource_already_exists_exception", `the index ${quote(name)} exists already`);
      this.runtime.pool.start();
      await data?.create(name, { mappings: mappings.toData(), settings });
      return this.register({ name, mappings, settings, folder: data?.index(name) });
    });
  }

  /** Returns an index that is open, or reads one from the `dataDir`, as of its last commit. */
  async openIndex(name: string): Promise<Index> {
    this.checkOpen();
    checkIndexName(name);
    return this.inTurn(name, async (data) => {
      const open = this.indexes.get(name);
      if (open) return open;
      await this.checkExists(name, data);
      this.runtime.pool.start();
      const folder = (data as DataFolder).index(name);
      const point = await folder.open();
      const mappings = IndexMappings.of(point.mappings as MappingData);
      const settings = parseSettings(point.settings);
      const segments = await readSegments(this.runtime, folder, point.segments);
      return this.register({ name, mappings, settings, folder, segments });
    });
  }

  /** Deletes an index and its files, even one that cannot be opened. Searches that have begun go on to their end. */
  async deleteIndex(name: string): Promise<void> {
    this.checkOpen();
    checkIndexName(name);
    return this.inTurn(name, async (data) => {
      if (!this.indexes.has(name)) await this.checkExists(name, data);
      const core = this.indexes.get(name)?.core;
      this.indexes.delete(name);
      await core?.stop("index_not_found_exception", `the index ${quote(name)} was deleted`);
      for (const joined of this.joined.values()) if (core && joined.members.includes(core)) joined.drop();
      await core?.publisher.close();
      await data?.remove(name);
    });
  }

  /** The names of the indexes, open or stored, in order. */
  async listIndexes(): Promise<string[]> {
    this.checkOpen();
    return this.inTurn("", (data) => this.names(data));
  }

  /** Searches several indexes as one, exactly. A name may be a pattern such as `logs-*`, and `-name` leaves one out. */
  async search<const Request extends SearchRequest>(
    names: string | readonly string[],
    request?: Request,
    options: SearchOptions = {},
  ): Promise<SearchResponse<Request>> {
    const { signal } = check(searchOptions, options, "options", "illegal_argument_exception");
    const wanted = check(
      list(text),
      typeof names === "string" ? [names] : names,
      "names",
      "illegal_argument_exception",
    );
    const known = wanted.some((name) => /\*|_all/.test(name)) ? await this.listIndexes() : [];
    const indexes = await Promise.all(
      expandNames(wanted, known).map((name) => this.indexes.get(name) ?? this.openIndex(name)),
    );
    if (indexes.length === 1) return indexes[0].search(request, options);
    this.checkOpen();
    const members = indexes.map(({ core }) => core);
    const key = members.map(({ name }) => name).join();
    const target = this.joined.get(key) ?? new JoinedIndexes(this.runtime, members, () => this.joined.delete(key));
    const run = (): Promise<unknown> => {
      this.joined.set(key, target);
      return this.searcher.search(target, request ?? {}, signal);
    };
    return members.reduce((inner, member) => () => member.visit(inner), run)() as Promise<SearchResponse<Request>>;
  }

  /** Waits for the calls under way and commits. Then it frees the workers, the memory and the lock, even if that failed. */
  close(): Promise<void> {
    this.closing ??= this.shutDown();
    return this.closing;
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  private async shutDown(): Promise<void> {
    const cores = (): IndexCore[] => [...this.indexes.values()].map(({ core }) => core);
    const stop = (): Promise<unknown> =>
      Promise.all(cores().map((core) => core.stop("index_closed_exception", CLOSED)));
    await Promise.all([stop(), ...this.calls.values()]);
    // Those calls may have opened more.
    await stop();
    await this.searcher.drain();
    for (const joined of this.joined.values()) joined.drop();
    const commits = await Promise.allSettled(cores().map((core) => core.commit()));
    await Promise.all(cores().map((core) => core.publisher.close()));
    this.indexes.clear();
    await this.runtime.pool.close();
    this.runtime.heap.close();
    (await this.folder)?.unlock();
    for (const commit of commits) if (commit.status === "rejected") throw commit.reason;
  }

  /** Runs the calls about one name in the order they came, with the `dataDir` locked. */
  private inTurn<Value>(name: string, action: (data: DataFolder | undefined) => Promise<Value>): Promise<Value> {
    const result = Promise.resolve(this.calls.get(name))
      .then(() => this.openFolder())
      .then(action);
    const forget = (): void => {
      if (this.calls.get(name) === ended) this.calls.delete(name);
    };
    const ended: Promise<void> = result.then(forget, forget);
    this.calls.set(name, ended);
    return result;
  }

  private openFolder(): Promise<DataFolder> | undefined {
    const { dataDir } = this;
    if (dataDir === undefined) return undefined;
    this.folder ??= import("../store/data-folder.js")
      .then(({ DataFolder }) => DataFolder.open(dataDir))
      .catch((error) => {
        // The next call tries again.
        this.folder = undefined;
        throw error;
      });
    return this.folder;
  }

  private register(state: IndexState): Index {
    const index = new Index(new IndexCore(this.runtime, state, this.searcher), this.searcher);
    this.indexes.set(state.name, index);
    return index;
  }

  private async names(data: DataFolder | undefined): Promise<string[]> {
    const stored = (await data?.names())?.filter(isIndexName) ?? [];
    return [...new Set([...this.indexes.keys(), ...stored])].sort();
  }

  private async checkExists(name: string, data: DataFolder | undefined): Promise<void> {
    const names = await this.names(data);
    if (!names.includes(name))
      throw new TermwiseError(
        "index_not_found_exception",
        `there is no index ${quote(name)}${suggestion(name, names)}`,
      );
  }

  private checkOpen(): void {
    if (this.closing) throw new TermwiseError("index_closed_exception", CLOSED);
  }
}
