import { once } from "node:events";
import { isMainThread, parentPort, Worker } from "node:worker_threads";
import { timeOnce } from "./timing.js";

/** For each thread: well past the last-level cache. */
const BYTES = 512 * 2 ** 20;
const PASSES = 7;

/** The best rate, in bytes a second, at which `threads` threads together read memory, each with the C library's memchr. */
export async function measureBandwidth(threads: number): Promise<number> {
  const workers = Array.from({ length: threads }, () => new Worker(new URL(import.meta.url)));
  function pass(worker: Worker): Promise<unknown> {
    worker.postMessage("read");
    return once(worker, "message");
  }
  try {
    let bestMs = Number.POSITIVE_INFINITY;
    for (let i = 0; i < PASSES; i++)
      bestMs = Math.min(bestMs, (await timeOnce(() => Promise.all(workers.map(pass)))).ms);
    return (threads * BYTES) / (bestMs / 1000);
  } finally {
    await Promise.all(workers.map((worker) => worker.terminate()));
  }
}

if (!isMainThread) {
  // Filled, because untouched pages all map to one page of zeros.
  const memory = Buffer.alloc(BYTES, 1);
  parentPort?.on("message", () => parentPort?.postMessage(memory.indexOf(2)));
}
