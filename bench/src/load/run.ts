import { createHistogram, type Histogram, monitorEventLoopDelay, type RecordableHistogram } from "node:perf_hooks";
import { setImmediate as nextTurn, setTimeout as sleep } from "node:timers/promises";
import { answerOf, differenceOf } from "./answers.js";
import type { Corpus } from "./corpus.js";
import { draw, type MixEntry } from "./mix.js";
import type { LoadOptions } from "./options.js";
import { Rewriter } from "./rewriter.js";
import type { Memory, Target } from "./target.js";

export interface Spread {
  p50Ms: number;
  p99Ms: number;
  maxMs: number;
}

export interface RequestResult extends Spread {
  name: string;
  answered: number;
  perSecond: number;
}

export interface LoadResult {
  /** Each request, and then all together. These figures, the delay and the memory leave out the warm-up. */
  requests: RequestResult[];
  eventLoopDelay: Spread;
  memory: (Memory & { second: number })[];
  rewritesPerSecond: number;
  /** These include it. */
  checks: { checked: number; wrong: number; failed: number; refused: number; rewrites: number; lostRewrites: number };
  /** The first few. */
  faults: string[];
}

interface Checked extends MixEntry {
  expected: object;
  nanos: RecordableHistogram;
}

const MAX_FAULTS = 10;
const BACK_OFF_MILLIS = 10;

function spreadOf(nanos: Histogram): Spread {
  const millis = (value: number): number => (nanos.count === 0 ? 0 : Math.round(value / 1e4) / 100);
  return { p50Ms: millis(nanos.percentile(50)), p99Ms: millis(nanos.percentile(99)), maxMs: millis(nanos.max) };
}

class Run {
  private readonly target: Target;
  private readonly mix: Checked[];
  private readonly options: LoadOptions;
  private readonly checks = { checked: 0, wrong: 0, failed: 0, refused: 0 };
  private readonly faults: Set<string> = new Set();
  private readonly start: number;
  private readonly end: number;
  private readonly isOver = (): boolean => performance.now() >= this.end;

  constructor(target: Target, mix: Checked[], options: LoadOptions) {
    this.target = target;
    this.mix = mix;
    this.options = options;
    this.start = performance.now() + options.warmup * 1000;
    this.end = this.start + options.duration * 1000;
  }

  async run(rewriter: Rewriter): Promise<LoadResult> {
    const { rate, clients, writes, duration } = this.options;
    const [watched] = await Promise.all([
      this.watch(rewriter),
      rewriter.run(writes, this.isOver).catch((error) => this.note("failed", `a write: ${error.message}`)),
      rate ? this.arrivals(rate) : Promise.all(Array.from({ length: clients }, () => this.client())),
    ]);
    const all = createHistogram();
    for (const { nanos } of this.mix) all.add(nanos);
    const requests = [...this.mix, { name: "all", nanos: all }].map(({ name, nanos }) => ({
      name,
      answered: nanos.count,
      perSecond: nanos.count / duration,
      ...spreadOf(nanos),
    }));
    const checks = { ...this.checks, rewrites: rewriter.written, lostRewrites: await rewriter.lost() };
    return { requests, ...watched, checks, faults: [...this.faults] };
  }

  private async client(): Promise<void> {
    while (!this.isOver()) {
      // A search that needs no worker would otherwise never let a timer run.
      await ((await this.ask(performance.now())) ? nextTurn() : sleep(BACK_OFF_MILLIS));
    }
  }

  /** Latency counts from when a search was due, so a stall shows in every search that it held up. */
  private async arrivals(perSecond: number): Promise<void> {
    const waiting = new Set<Promise<unknown>>();
    const gap = (): number => (-Math.log(1 - Math.random()) * 1000) / perSecond;
    for (let due = performance.now() + gap(); due < this.end && !this.isOver(); due += gap()) {
      const early = due - performance.now();
      await (early > 0 ? sleep(early) : nextTurn());
      const asking: Promise<unknown> = this.ask(Math.min(due, performance.now())).then(() => waiting.delete(asking));
      waiting.add(asking);
    }
    await Promise.all(waiting);
  }

  private async ask(due: number): Promise<boolean> {
    const { name, request, expected, nanos } = draw(this.mix);
    try {
      const response = await this.target.search(request);
      const now = performance.now();
      if (now >= this.start && now < this.end) nanos.record(Math.max(1, Math.round((now - due) * 1e6)));
      this.checks.checked++;
      const difference = differenceOf(answerOf(response), expected);
      if (difference) this.note("wrong", `${name}: ${difference.slice(1)}`);
      return true;
    } catch (error) {
      const { status, message } = error as Error & { status?: number };
      this.note(status === 429 ? "refused" : "failed", `${name}: ${message}`);
      return false;
    }
  }

  private note(kind: "wrong" | "failed" | "refused", fault: string): void {
    this.checks[kind]++;
    if (this.faults.size < MAX_FAULTS) this.faults.add(`${kind}: ${fault}`);
  }

  private async watch(
    rewriter: Rewriter,
  ): Promise<Pick<LoadResult, "eventLoopDelay" | "memory" | "rewritesPerSecond">> {
    const { duration } = this.options;
    await sleep(this.start - performance.now());
    const writtenBefore = rewriter.written;
    const delay = monitorEventLoopDelay({ resolution: 1 });
    delay.enable();
    const memory: LoadResult["memory"] = [];
    for (let tick = 0; tick <= Math.ceil(duration); tick++) {
      const second = Math.min(tick, duration);
      await sleep(Math.max(0, this.start + second * 1000 - performance.now()));
      memory.push({ second, ...(await this.target.memory()) });
    }
    delay.disable();
    return {
      eventLoopDelay: spreadOf(delay),
      memory,
      rewritesPerSecond: (rewriter.written - writtenBefore) / duration,
    };
  }
}

/** Takes each request's answer while the index is at rest, and then holds every answer under load to it. */
export async function runLoad(
  target: Target,
  { corpus, mix, options }: { corpus: Corpus; mix: MixEntry[]; options: LoadOptions },
): Promise<LoadResult> {
  const checked: Checked[] = [];
  for (const entry of mix) {
    const response = await target.search(entry.request).catch(({ message }) => {
      throw new Error(`the request ${JSON.stringify(entry.name)}: ${message}`);
    });
    checked.push({ ...entry, expected: answerOf(response), nanos: createHistogram() });
  }
  return new Run(target, checked, options).run(new Rewriter(target, corpus));
}
