// What the machine itself can do: threads that only read bytes, each with the C library's memchr.
import { once } from "node:events";
import { isMainThread, parentPort, Worker } from "node:worker_threads";
import type { Comparison } from "./comparison.js";
import { timeInterleaved, timeOnce, warmUp } from "./timing.js";

/** For each thread: well past the last-level cache. */
const BYTES = 512 * 2 ** 20;
const PASSES = 7;

/** `pieces` stretches of `bytes` each, which go round the first `within` bytes. */
interface Reading {
  pieces: number;
  bytes: number;
  within: number;
}

/** Each takes about as long as a scan of `logs`. */
const READINGS: Record<string, Reading> = {
  "plain reading of memory": { pieces: 96, bytes: 2 ** 20, within: BYTES },
  "plain reading of the cache": { pieces: 2 ** 15, bytes: 2 ** 14, within: 2 ** 14 },
};

function read(workers: readonly Worker[], { pieces, ...reading }: Reading): Promise<unknown> {
  for (const worker of workers) worker.postMessage({ ...reading, pieces: pieces / workers.length });
  return Promise.all(workers.map((worker) => once(worker, "message")));
}

async function withReaders<Value>(threads: number, action: (workers: Worker[]) => Promise<Value>): Promise<Value> {
  const workers = Array.from({ length: threads }, () => new Worker(new URL(import.meta.url)));
  try {
    return await action(workers);
  } finally {
    await Promise.all(workers.map((worker) => worker.terminate()));
  }
}

/** The best rate, in bytes a second, at which `threads` threads together read memory. */
export function measureBandwidth(threads: number): Promise<number> {
  return withReaders(threads, async (workers) => {
    let bestMs = Number.POSITIVE_INFINITY;
    for (let i = 0; i < PASSES; i++) {
      const { ms } = await timeOnce(() => read(workers, { pieces: threads, bytes: BYTES, within: BYTES }));
      bestMs = Math.min(bestMs, ms);
    }
    return (threads * BYTES) / (bestMs / 1000);
  });
}

/** Work with no serial part on `threads` threads and on one: what a speed-up can be on this machine. */
export function plainSpeedUps(threads: number, timeMs: number): Promise<Comparison[]> {
  return withReaders(threads, async (workers) => {
    const comparisons: Comparison[] = [];
    for (const [name, reading] of Object.entries(READINGS)) {
      const runs = [workers, workers.slice(0, 1)].map((some) => () => read(some, reading));
      await warmUp(runs, timeMs);
      const [baseline, variant] = await timeInterleaved(runs, timeMs);
      comparisons.push({ name, baseline, variant, ratio: variant.medianMs / baseline.medianMs });
    }
    return comparisons;
  });
}

if (!isMainThread) {
  // Filled, because untouched pages all map to one page of zeros.
  const memory = Buffer.alloc(BYTES, 1);
  let next = 0;
  parentPort?.on("message", ({ pieces, bytes, within }: Reading) => {
    let found = -1;
    for (let piece = 0; piece < pieces; piece++) {
      if (next + bytes > within) next = 0;
      found = Math.max(found, memory.subarray(next, next + bytes).indexOf(2));
      next += bytes;
    }
    parentPort?.postMessage(found);
  });
}
