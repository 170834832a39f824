import { lacksMemory, TermwiseError } from "../errors.js";
import { isWorkerFailure } from "../pool/pool.js";
import { asTermwiseError } from "../pool/protocol.js";
import { Execution } from "../search/execution.js";
import type { SearchedIndex } from "../search/hit-services.js";
import { Profile } from "../search/profile.js";
import { parseRequest, type Request } from "../search/request.js";
import { search } from "../search/search.js";
import type { Runtime, Searchable } from "../search/searchable.js";
import { MAX_TIMER_MILLIS } from "../values/duration.js";
import { Pass, SearchGate } from "./search-gate.js";

/** What a search reads. `ready` may refresh; `acquire` then pins the documents until they are released. */
export interface Target {
  name: string;
  settings: SearchedIndex["settings"];
  ready(): Promise<void> | undefined;
  acquire(): Searchable;
}

const watchers: WeakMap<AbortSignal, Set<() => void>> = new WeakMap();

function tellWatchers(this: AbortSignal): void {
  for (const onAbort of watchers.get(this) ?? []) onAbort();
}

/** Searches that share a signal share one listener, since Node warns of a leak from the eleventh. */
function watch(signal: AbortSignal, onAbort: () => void): () => void {
  const all = watchers.get(signal) ?? new Set();
  watchers.set(signal, all.add(onAbort));
  if (all.size === 1) signal.addEventListener("abort", tellWatchers);
  return () => {
    all.delete(onAbort);
    if (all.size === 0) signal.removeEventListener("abort", tellWatchers);
  };
}

/** Runs work once the searches and long tasks under way have ended. New searches wait for it. */
async function whileAlone<Value>({ pool }: Runtime, gate: SearchGate, work: () => Promise<Value>): Promise<Value> {
  const pass = Object.assign(new Pass(), { cap: 1 });
  await gate.admit(pass);
  try {
    await pool.longTasks();
    return await work();
  } finally {
    gate.leave(pass);
  }
}

/** One call of `search`, through its waits and attempts. */
class Call {
  private runtime: Runtime;
  private readonly gate: SearchGate;
  private readonly pass: Pass;
  private readonly started: number = performance.now();
  private execution: Execution | undefined;
  private hasPartitioned: boolean = false;
  private stopped: { reason: unknown } | undefined;

  constructor(runtime: Runtime, gate: SearchGate) {
    this.runtime = runtime;
    this.gate = gate;
    this.pass = gate.arrive();
  }

  stop(reason: unknown): void {
    this.stopped ??= { reason };
    if (this.execution) this.execution.stop(this.stopped);
    else this.gate.leave(this.pass);
  }

  async run(target: Target, request: Request): Promise<Record<string, unknown>> {
    const { pass } = this;
    const { derived } = this.runtime;
    let mayRetryWorker = true;
    let mayWaitForWrites = true;
    let mayDropDerived = true;
    try {
      await target.ready();
      for (;;) {
        try {
          return await this.attempt(target, request);
        } catch (error) {
          const writes: Promise<unknown> | undefined =
            lacksMemory(error) && mayWaitForWrites ? this.runtime.pool.longTasks() : undefined;
          if (lacksMemory(error) && this.hasPartitioned)
            this.runtime = { ...this.runtime, tuning: { ...this.runtime.tuning, partitions: 0 } };
          else if (lacksMemory(error) && pass.company > 1)
            pass.cap = Math.floor(Math.min(pass.cap, pass.company) / 2) || 1;
          else if (isWorkerFailure(error) && mayRetryWorker) mayRetryWorker = false;
          else if (writes) {
            mayWaitForWrites = false;
            await writes;
          } else if (lacksMemory(error) && mayDropDerived && !derived.isEmpty) {
            mayDropDerived = false;
            await whileAlone(this.runtime, this.gate, () => derived.drop());
          } else throw error;
        }
      }
    } finally {
      this.gate.depart();
    }
  }

  private async attempt(target: Target, request: Request): Promise<Record<string, unknown>> {
    if (!this.stopped) await this.gate.admit(this.pass);
    let source: Searchable | undefined;
    try {
      if (this.stopped) throw this.stopped;
      source = target.acquire();
      this.execution = new Execution(this.runtime, source, new Profile());
      return await search(this.execution, request, { started: this.started, index: target });
    } finally {
      await this.execution?.end();
      this.hasPartitioned = Boolean(this.execution?.listedBytes);
      this.execution = undefined;
      source?.release();
      this.gate.leave(this.pass);
    }
  }
}

/** Runs an engine's searches: admits them, stops them on time, and tries again where that can help. */
export class Searcher {
  private readonly runtime: Runtime;
  private readonly gate: SearchGate = new SearchGate();
  private readonly calls: Set<Promise<unknown>> = new Set();

  constructor(runtime: Runtime) {
    this.runtime = runtime;
  }

  async search(target: Target, body: unknown, signal: AbortSignal | undefined): Promise<Record<string, unknown>> {
    signal?.throwIfAborted();
    const request = parseRequest(body);
    const call = new Call(this.runtime, this.gate);
    let timer: NodeJS.Timeout | undefined;
    let stopWatching = (): void => {};
    try {
      return await new Promise((resolve, reject) => {
        // The caller hears at once. The tasks stop at their next block, and only then is their memory freed.
        const stop = (reason: unknown): void => {
          reject(reason);
          call.stop(reason);
        };
        if (signal) stopWatching = watch(signal, () => stop(signal.reason));
        if (request.timeoutMillis !== undefined) {
          const expire = (): void =>
            stop(new TermwiseError("timeout_exception", `the search passed its timeout of ${request.timeout}`));
          timer = setTimeout(expire, Math.min(request.timeoutMillis, MAX_TIMER_MILLIS));
        }
        const running = call.run(target, request).then(resolve, (error) => reject(asTermwiseError(error)));
        this.calls.add(running);
        running.then(() => this.calls.delete(running));
      });
    } finally {
      clearTimeout(timer);
      stopWatching();
    }
  }

  /** Runs work that found no memory, once the searches that hold some have ended, and then once more without derived forms. */
  alone<Value>(work: () => Promise<Value>): Promise<Value> {
    const { derived } = this.runtime;
    return whileAlone(this.runtime, this.gate, async () => {
      try {
        return await work();
      } catch (error) {
        if (!lacksMemory(error) || derived.isEmpty) throw error;
        await derived.drop();
        return work();
      }
    });
  }

  /** Settles when the searches under way have ended. */
  async drain(): Promise<void> {
    await Promise.all(this.calls);
  }
}
