import { createRequire } from "node:module";
import { setImmediate as nextTurn } from "node:timers/promises";
import type { Piscina } from "piscina";
import type { Tasks } from "../../workers/tasks.js";
import { TermwiseError } from "../errors.js";
import type { Heap } from "../memory/heap.js";
import { perform, type Reply, type Request, TURN_MILLIS, type WorkerSetup } from "./protocol.js";
import { Turns } from "./turns.js";

export type TaskName = keyof Tasks;
export type TaskInput<Name extends TaskName> = Parameters<Tasks[Name]>[0];
export type TaskOutput<Name extends TaskName> = Awaited<ReturnType<Tasks[Name]>>;

/** Whoever asks for tasks: one search, or one piece of indexing. */
export class Client {
  /** Whether its tasks keep their thread until they end, as building a segment does. */
  readonly long: boolean;
  readonly isSearch: boolean;
  spentMillis: number = 0;
  /** Why it was stopped, if it was. */
  stopped: unknown;
  private readonly started: number = performance.now();

  constructor(kind: "search" | "urgent" | "long") {
    this.isSearch = kind === "search";
    this.long = kind === "long";
  }

  /** The lowest goes first. Time used counts heavily, so light work passes heavy work, yet what waits long enough wins. */
  get rank(): number {
    return this.started + (this.long ? 0 : this.spentMillis * 16);
  }
}

interface Queued {
  task: TaskName;
  input: unknown;
  client: Client;
  slot: number;
  resolve(output: unknown): void;
  reject(error: unknown): void;
}

/** For this long after a search, long tasks leave a thread free for the next. */
const SEARCH_MEMORY_MILLIS = 2000;

const require = createRequire(import.meta.url);

/** Runs tasks on piscina's workers, or with no threads on this one. It keeps its own queue, to share them out fairly. */
export class Pool {
  /** How many tasks run at once. */
  readonly width: number;
  readonly turns: Turns = new Turns();
  private readonly threads: number;
  private readonly heap: Heap;
  private readonly waiting: Int32Array;
  private readonly stops: Int32Array;
  private readonly freeSlots: number[];
  private queue: Queued[] = [];
  private readonly running: Map<Queued, Promise<void>> = new Map();
  private workers: Piscina | undefined;
  private lastSearch: number = -Infinity;
  private closed: boolean = false;

  constructor(threads: number, heap: Heap) {
    this.threads = threads;
    this.width = Math.max(1, threads);
    this.heap = heap;
    this.stops = new Int32Array(new SharedArrayBuffer(this.width * 4));
    this.waiting = new Int32Array(new SharedArrayBuffer(this.width * 4));
    this.freeSlots = [...this.stops.keys()];
    // piscina cannot broadcast. Any task tells a worker which arenas are left, and idle workers take one each.
    heap.onDrop = () => {
      for (let i = 0; i < threads; i++) this.run("idle", undefined, new Client("urgent")).catch(() => {});
    };
  }

  run<Name extends TaskName>(task: Name, input: TaskInput<Name>, client: Client): Promise<TaskOutput<Name>> {
    return new Promise((resolve, reject) => {
      if (this.closed) throw new TermwiseError("index_closed_exception", "the engine is closed");
      if (client.isSearch) this.lastSearch = performance.now();
      this.queue.push({ task, input, client, slot: -1, resolve: resolve as Queued["resolve"], reject });
      this.dispatch();
    });
  }

  /** Runs a task that can be tried again if its worker dies. An `urgent` one, which searches wait for, may take any thread. */
  async runToEnd<Name extends TaskName>(
    task: Name,
    input: TaskInput<Name>,
    { urgent = false } = {},
  ): Promise<TaskOutput<Name>> {
    const client = new Client(urgent ? "urgent" : "long");
    try {
      return await this.run(task, input, client);
    } catch (error) {
      if (!isWorkerFailure(error)) throw error;
      return this.run(task, input, client);
    }
  }

  /** Fails a client's tasks that have not started, and tells those that run. */
  stop(client: Client, reason: unknown): void {
    client.stopped = reason;
    for (const queued of this.queue) if (queued.client === client) queued.reject(reason);
    this.queue = this.queue.filter((queued) => queued.client !== client);
    for (const queued of this.running.keys()) if (queued.client === client) Atomics.store(this.stops, queued.slot, 1);
    this.dispatch();
  }

  /** Settles when the long tasks that run now have ended, or is undefined if there are none. */
  longTasks(): Promise<unknown> | undefined {
    const long = [...this.running].filter(([{ client }]) => client.long);
    return long.length > 0 ? Promise.all(long.map(([, ended]) => ended)) : undefined;
  }

  /** Starts the workers ahead of the first task. */
  start(): Piscina | undefined {
    if (this.threads === 0 || this.workers) return this.workers;
    const piscina: { Piscina: typeof Piscina } = require("piscina");
    const workers = new piscina.Piscina({
      filename: require.resolve("#worker"),
      minThreads: this.threads,
      maxThreads: this.threads,
      // The default would block idle workers, and with them the collection of dropped arenas.
      atomics: "disabled",
      recordTiming: false,
      // The parent's flags, such as --input-type or a loader, are not for our compiled worker.
      execArgv: [],
      workerData: { budget: this.heap.budget.cells, waiting: this.waiting, stops: this.stops } satisfies WorkerSetup,
    });
    // A worker that dies while idle is replaced, and has no task to fail.
    workers.on("error", () => {});
    workers.on("workerDestroy", () => setImmediate(() => this.dropIfEmpty(workers)));
    this.workers = workers;
    return workers;
  }

  /** piscina stops replacing workers once one dies while it starts, and with none left its tasks would wait for ever. */
  private dropIfEmpty(workers: Piscina): void {
    if (this.closed || this.workers !== workers || workers.threads.length > 0) return;
    this.workers = undefined;
    workers.destroy().catch(() => {});
  }

  async close(): Promise<void> {
    this.closed = true;
    for (const { reject } of this.queue.splice(0))
      reject(new TermwiseError("index_closed_exception", "the engine is closed"));
    await this.workers?.destroy();
    await Promise.all(this.running.values());
  }

  private dispatch(): void {
    while (this.running.size < this.width) {
      const next = this.takeNext();
      if (!next) break;
      next.slot = this.freeSlots.pop() as number;
      Atomics.store(this.stops, next.slot, 0);
      this.running.set(next, this.execute(next));
    }
    // Giving a thread up to the same search gains nothing, and a lane has to put its state in order for it.
    for (const { client, slot } of this.running.keys())
      this.waiting[slot] = Number(this.queue.some((queued) => queued.client !== client && this.mayStart(queued)));
  }

  private mayStart({ client }: Queued): boolean {
    if (!client.long || performance.now() - this.lastSearch > SEARCH_MEMORY_MILLIS) return true;
    return [...this.running.keys()].filter((other) => other.client.long).length < Math.max(1, this.width - 1);
  }

  private takeNext(): Queued | undefined {
    let best: Queued | undefined;
    for (const queued of this.queue) {
      if ((!best || queued.client.rank < best.client.rank) && this.mayStart(queued)) best = queued;
    }
    if (best) this.queue.splice(this.queue.indexOf(best), 1);
    return best;
  }

  private async execute(queued: Queued): Promise<void> {
    const started = performance.now();
    try {
      const reply = await this.send(queued);
      if ("output" in reply) queued.resolve(reply.output);
      else if ("error" in reply)
        queued.reject(new TermwiseError(reply.error.type, reply.error.message, { cause: reply.error.stack }));
    } catch (cause) {
      queued.reject(queued.client.stopped ?? this.failure(queued, cause));
    }
    queued.client.spentMillis += performance.now() - started;
    this.running.delete(queued);
    this.freeSlots.push(queued.slot);
    this.dispatch();
  }

  private failure({ task }: Queued, cause: unknown): TermwiseError {
    if (this.closed) return new TermwiseError("index_closed_exception", "the engine is closed");
    return new TermwiseError(
      "worker_failed_exception",
      `a worker died during the task "${task}": ${(cause as Error)?.message}`,
      { cause },
    );
  }

  private async send({ task, input, client, slot }: Queued): Promise<Reply> {
    if (client.stopped !== undefined) throw client.stopped;
    const { arenas } = this.heap;
    const workers = this.start();
    if (!workers) {
      const { TASKS } = await import("../../workers/tasks.js");
      await nextTurn();
      if (client.stopped !== undefined) throw client.stopped;
      const end = performance.now() + TURN_MILLIS;
      return perform(() => TASKS[task](input as never, { arenas, shouldYield: () => performance.now() > end }));
    }
    const request: Request = { task, input, slot, arenas: [...arenas.keys()] };
    const reply: Reply = await workers.run(request);
    if (!("lacksArena" in reply)) return reply;
    return workers.run({
      ...request,
      arenas: [...arenas.keys()],
      memories: [...arenas.values()].map(({ memory }) => memory),
    });
  }
}

export function isWorkerFailure(error: unknown): boolean {
  return error instanceof TermwiseError && error.type === "worker_failed_exception";
}
