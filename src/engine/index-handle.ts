import * as v from "valibot";
import type { LoadOptions, LoadReport, LoadSource } from "../ingest/load-options.js";
import { parseMappings } from "../mapping/parse-mappings.js";
import { check, custom, integer, options } from "../schema.js";
import type { Mappings, SearchRequest, SearchResponse } from "../types/index.js";
import type { IndexCore } from "./index-core.js";
import type { Searcher } from "./searcher.js";
import { type IndexStats, statsOf } from "./stats.js";

export interface SearchOptions {
  /** Stops the search, which then rejects with the signal's reason. */
  signal?: AbortSignal;
}

/** @internal */
export const searchOptions = options({
  signal: v.optional(custom<AbortSignal>("an AbortSignal", (value) => value instanceof AbortSignal)),
});

const mergeOptions = options({ maxSegments: v.optional(integer(1), 1) });

type Id = string | number | bigint;

/** Documents to aggregate. An engine creates and opens indexes. */
export class Index {
  readonly name: string;
  /** @internal */
  readonly core: IndexCore;
  private readonly searcher: Searcher;

  /** @internal */
  constructor(core: IndexCore, searcher: Searcher) {
    this.name = core.name;
    this.core = core;
    this.searcher = searcher;
  }

  /**
   * Adds documents, in order. One with an `_id` replaces its namesake.
   * At a bad document it rejects: those before that one are added, and it and the rest are not.
   */
  add(documents: Iterable<object> | AsyncIterable<object>): Promise<void> {
    return this.core.add(documents);
  }

  /**
   * Reads CSV, TSV, NDJSON, a JSON array, Parquet or Arrow in the workers, then refreshes.
   * It adds every row or, if it fails or is aborted before that refresh, none.
   */
  load(source: LoadSource, options: LoadOptions = {}): Promise<LoadReport> {
    return this.core.visit(async () => (await import("./load.js")).load(this.core, source, options));
  }

  /** Deletes by `_id`. An id that no document has is no error. */
  async delete(ids: Id | Iterable<Id>): Promise<void> {
    this.core.delete(ids);
  }

  /** Makes every earlier write visible to searches. */
  refresh(): Promise<void> {
    return this.core.visit(() => this.core.refresh());
  }

  /** Makes every earlier write durable. Without a dataDir it does nothing. */
  commit(): Promise<void> {
    return this.core.visit(() => this.core.commit());
  }

  /** Takes Elasticsearch's search body, and gives its response. */
  async search<const Request extends SearchRequest>(
    request?: Request,
    options: SearchOptions = {},
  ): Promise<SearchResponse<Request>> {
    const { signal } = check(searchOptions, options, "options", "illegal_argument_exception");
    return (await this.core.visit(() =>
      this.searcher.search(this.core, request ?? {}, signal),
    )) as unknown as SearchResponse<Request>;
  }

  /** Adds fields, or changes options such as `eager_global_ordinals`. A field's type cannot change. */
  async putMapping(mappings: Mappings): Promise<void> {
    this.core.checkOpen();
    this.core.mappings.merge(parseMappings(mappings));
  }

  /** Refreshes, then merges down to `maxSegments`, by default 1, and drops deleted documents. */
  async forceMerge(options: { maxSegments?: number } = {}): Promise<void> {
    const { maxSegments } = check(mergeOptions, options, "options", "illegal_argument_exception");
    await this.core.visit(async () => {
      await this.core.patiently(() => this.core.publisher.refresh());
      await this.core.merger.force(maxSegments);
    });
  }

  stats(): Promise<IndexStats> {
    const { core } = this;
    return core.visit(async () => {
      await core.ready();
      return statsOf(core.publisher.current, core.runtime);
    });
  }
}
