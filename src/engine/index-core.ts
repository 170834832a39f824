import { setImmediate as nextTurn } from "node:timers/promises";
import { type ErrorType, illegalArgument, located, quote, TermwiseError } from "../errors.js";
import { idText } from "../ingest/document-writer.js";
import type { IndexMappings } from "../mapping/index-mappings.js";
import { TURN_MILLIS } from "../pool/protocol.js";
import type { Runtime } from "../search/searchable.js";
import { Merger } from "./merger.js";
import { Publisher } from "./publisher.js";
import type { Target } from "./searcher.js";
import type { OwnedSegment } from "./segments.js";
import { refreshMillis, type Settings } from "./settings.js";
import type { Snapshot } from "./snapshot.js";

export interface IndexState {
  name: string;
  mappings: IndexMappings;
  settings: Settings;
  segments?: readonly OwnedSegment[];
}

/** How many documents to add between looks at the clock. */
const STRIDE = 64;

function isIterable(value: unknown, method: symbol): boolean {
  return typeof value === "object" && value !== null && method in value;
}

/** An open index, behind its public face. */
export class IndexCore implements Target {
  readonly name: string;
  readonly mappings: IndexMappings;
  readonly settings: Settings;
  readonly runtime: Runtime;
  readonly publisher: Publisher;
  readonly merger: Merger;
  private readonly refreshMillis: number | undefined;
  private timer: NodeJS.Timeout | undefined;
  private ended: { type: ErrorType; message: string } | undefined;
  /** Searches that began before the index was closed, and have yet to take their snapshot. */
  private readonly visitors: Set<Promise<unknown>> = new Set();

  constructor(runtime: Runtime, { name, mappings, settings, segments }: IndexState) {
    this.name = name;
    this.mappings = mappings;
    this.settings = settings;
    this.runtime = runtime;
    this.refreshMillis = refreshMillis(settings);
    this.publisher = new Publisher(runtime, mappings, segments);
    this.merger = new Merger(runtime, this.publisher);
  }

  checkOpen(): void {
    if (this.ended) throw new TermwiseError(this.ended.type, this.ended.message);
  }

  /** Keeps the index's documents until some work has ended, though it be closed or deleted meanwhile. */
  async visit<Value>(work: () => Promise<Value>): Promise<Value> {
    this.checkOpen();
    const running = work();
    this.visitors.add(running);
    try {
      return await running;
    } finally {
      this.visitors.delete(running);
    }
  }

  /** Adds documents in order, and stops at the first that it refuses. Those before it stay. */
  async add(documents: Iterable<unknown> | AsyncIterable<unknown>): Promise<void> {
    this.checkOpen();
    const { buffer } = this.publisher;
    let count = 0;
    let turnEnd = performance.now() + TURN_MILLIS;
    const addOne = (document: unknown): boolean => {
      this.checkOpen();
      try {
        buffer.add(document);
      } catch (error) {
        throw located(`document ${count}${describeId(document)}`, error);
      }
      return ++count % STRIDE === 0 && performance.now() > turnEnd;
    };
    const pause = async (): Promise<void> => {
      this.wrote();
      await nextTurn();
      await buffer.catchUp();
      turnEnd = performance.now() + TURN_MILLIS;
    };
    try {
      if (isIterable(documents, Symbol.iterator)) {
        for (const document of documents as Iterable<unknown>) if (addOne(document)) await pause();
      } else if (isIterable(documents, Symbol.asyncIterator)) {
        for await (const document of documents) {
          if (addOne(document)) await pause();
          else this.wrote();
        }
      } else throw illegalArgument(`add takes an array or another iterable of documents, not ${quote(documents)}`);
      if (buffer.isBehind) await pause();
    } finally {
      this.wrote();
    }
  }

  /** Deletes all of the ids, or none if one is not valid. */
  delete(ids: unknown): void {
    this.checkOpen();
    const texts = Array.from(isIterable(ids, Symbol.iterator) ? (ids as Iterable<unknown>) : [ids], idText);
    for (const id of texts) this.publisher.buffer.delete(id);
    this.wrote();
  }

  async refresh(): Promise<void> {
    await this.publisher.refresh();
    this.merger.schedule(this.settings["merge.policy.segments_per_tier"]);
  }

  ready(): Promise<void> | undefined {
    return this.refreshMillis === undefined && !this.publisher.buffer.isEmpty ? this.refresh() : undefined;
  }

  acquire(): Snapshot {
    return this.publisher.current.retain();
  }

  /** Refuses all further calls, and waits for those under way. */
  async stop(type: ErrorType, message: string): Promise<void> {
    this.ended ??= { type, message };
    clearTimeout(this.timer);
    await Promise.allSettled([this.merger.stop(), ...this.visitors]);
  }

  /** Sees that a refresh follows within the interval. */
  private wrote(): void {
    const millis = this.refreshMillis ?? Infinity;
    if (this.timer || this.ended || millis === Infinity || this.publisher.buffer.isEmpty) return;
    const refresh = (): void => {
      this.timer = undefined;
      // A refresh that fails keeps its writes, so the next one tries them again.
      this.refresh().catch(() => this.wrote());
    };
    this.timer = setTimeout(refresh, Math.min(millis, 2 ** 31 - 1)).unref();
  }
}

function describeId(document: unknown): string {
  const id = typeof document === "object" && document !== null && "_id" in document ? document._id : undefined;
  return typeof id === "string" || typeof id === "number" ? ` (_id ${quote(id)})` : "";
}
