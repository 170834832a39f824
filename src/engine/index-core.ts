import { type ErrorType, illegalArgument, lacksMemory, located, quote, TermwiseError } from "../errors.js";
import { idText } from "../ingest/ids.js";
import type { IndexMappings } from "../mapping/index-mappings.js";
import { mebibytes } from "../memory/budget.js";
import type { LiveSegment, Runtime } from "../search/searchable.js";
import type { IndexFolder } from "../store/index-folder.js";
import { MAX_TIMER_MILLIS } from "../values/duration.js";
import { Committer } from "./committer.js";
import { Merger } from "./merger.js";
import { Publisher } from "./publisher.js";
import type { Searcher, Target } from "./searcher.js";
import { refreshMillis, type Settings } from "./settings.js";
import type { Snapshot } from "./snapshot.js";

export interface IndexState {
  name: string;
  mappings: IndexMappings;
  settings: Settings;
  segments?: readonly LiveSegment[];
  folder?: IndexFolder;
}

/** How many documents to add between looks at the clock. */
const STRIDE = 64;

/** The share of `memoryLimit` that documents may fill. The rest is kept for building them, and for searches. */
const DOCUMENT_SHARE = 0.75;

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
  private readonly searcher: Searcher;
  private readonly committer: Committer | undefined;
  private readonly refreshMillis: number | undefined;
  private timer: NodeJS.Timeout | undefined;
  private ended: { type: ErrorType; message: string } | undefined;
  /** It runs on from one call of `add` to the next, so that a loop of small calls gives way to the event loop too. */
  private added: number = 0;
  /** Searches that began before the index was closed, and have yet to take their snapshot. */
  private readonly visitors: Set<Promise<unknown>> = new Set();

  constructor(runtime: Runtime, { name, mappings, settings, segments, folder }: IndexState, searcher: Searcher) {
    this.name = name;
    this.mappings = mappings;
    this.settings = settings;
    this.runtime = runtime;
    this.refreshMillis = refreshMillis(settings);
    this.publisher = new Publisher(runtime, mappings, segments);
    this.merger = new Merger(runtime, this.publisher);
    this.searcher = searcher;
    this.committer =
      folder &&
      new Committer(folder, {
        flush: () => this.patiently(() => this.publisher.flush()),
        segments: () => this.publisher.head,
        metadata: () => ({ mappings: mappings.toData(), settings: this.settings }),
      });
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

  /** Runs a step of writing. If that finds no memory, it runs again when no search or merge holds any. */
  async patiently<Value>(step: () => Promise<Value>): Promise<Value> {
    try {
      return await step();
    } catch (error) {
      if (!lacksMemory(error)) throw error;
      return this.searcher.alone(step);
    }
  }

  /** Throws if the engine has no room for more documents, even once the pending ones are built. */
  async makeRoom(): Promise<void> {
    if (this.hasRoom) return;
    await this.visit(async () => {
      await this.patiently(() => this.publisher.flush());
      this.scheduleMerges();
      await this.merger.settled();
      if (!this.hasRoom) await this.ready();
      // Searches may hold segments that have been merged away.
      if (!this.hasRoom) await this.searcher.alone(async () => {});
    });
    if (this.hasRoom) return;
    const { placedBytes, budget } = this.runtime.heap;
    throw new TermwiseError(
      "circuit_breaking_exception",
      `documents take ${mebibytes(placedBytes)}, and may fill only ${DOCUMENT_SHARE * 100}% of the memoryLimit of ` +
        `${mebibytes(budget.limitBytes)}; delete some, or raise the limit`,
    );
  }

  /** Adds documents in order, and stops at the first that it refuses. Those before it stay. */
  async add(documents: Iterable<unknown> | AsyncIterable<unknown>): Promise<void> {
    this.checkOpen();
    const { buffer } = this.publisher;
    let count = 0;
    const refusal = (document: unknown, error: unknown): unknown =>
      located(`document ${count}${describeId(document)}`, error);
    const addNow = (document: unknown): void => {
      this.checkOpen();
      try {
        buffer.add(document);
      } catch (error) {
        throw refusal(document, error);
      }
      count++;
    };
    // Room is made first, so that a document is either added or refused.
    const addLater = async (document: unknown): Promise<void> => {
      await this.pause().catch((error) => Promise.reject(refusal(document, error)));
      addNow(document);
    };
    try {
      if (isIterable(documents, Symbol.iterator)) {
        for (const document of documents as Iterable<unknown>) {
          if (this.mustPause()) await addLater(document);
          else addNow(document);
        }
      } else if (isIterable(documents, Symbol.asyncIterator)) {
        for await (const document of documents) {
          if (this.mustPause()) await addLater(document);
          else addNow(document);
          this.wrote();
        }
      } else throw illegalArgument(`add takes an array or another iterable of documents, not ${quote(documents)}`);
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
    await this.patiently(() => this.publisher.refresh());
    this.scheduleMerges();
  }

  /** Makes every earlier write durable, and shows none of them to searches. */
  async commit(): Promise<void> {
    await this.committer?.commit();
    this.scheduleMerges();
  }

  ready(): Promise<void> | undefined {
    return this.refreshMillis === undefined && this.publisher.hasUnseenWrites ? this.refresh() : undefined;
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

  private get hasRoom(): boolean {
    const { placedBytes, budget } = this.runtime.heap;
    return placedBytes <= budget.limitBytes * DOCUMENT_SHARE;
  }

  private mustPause(): boolean {
    const { buffer } = this.publisher;
    if (buffer.isFull || (buffer.isBetweenChunks && !this.hasRoom)) return true;
    return ++this.added % STRIDE === 0 && this.runtime.pool.turns.isOver;
  }

  /** Gives the event loop a turn, waits for the workers to catch up, and makes room for more documents. */
  private async pause(): Promise<void> {
    const { buffer } = this.publisher;
    this.wrote();
    await this.runtime.pool.turns.wait(performance.now());
    await this.visit(() =>
      this.patiently(async () => {
        if (buffer.isFull) buffer.spill();
        await buffer.catchUp();
      }),
    );
    if (buffer.isBetweenChunks) await this.makeRoom();
  }

  private scheduleMerges(): void {
    this.merger.schedule(this.settings["merge.policy.segments_per_tier"]);
  }

  /** Sees that a refresh follows within the interval. */
  private wrote(): void {
    const millis = this.refreshMillis ?? Infinity;
    if (this.timer || this.ended || millis === Infinity || !this.publisher.hasUnseenWrites) return;
    const refresh = (): void => {
      this.timer = undefined;
      // A refresh that fails keeps its writes, so the next one tries them again.
      this.refresh().catch(() => this.wrote());
    };
    this.timer = setTimeout(refresh, Math.min(millis, MAX_TIMER_MILLIS)).unref();
  }
}

function describeId(document: unknown): string {
  const id = typeof document === "object" && document !== null && "_id" in document ? document._id : undefined;
  return typeof id === "string" || typeof id === "number" ? ` (_id ${quote(id)})` : "";
}
