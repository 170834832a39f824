import { getPriority, setPriority } from "node:os";
import { workerData } from "piscina";
import { Arena } from "../src/memory/arena.js";
import { Budget } from "../src/memory/budget.js";
import {
  checkStopped,
  perform,
  type Reply,
  type Request,
  TURN_MILLIS,
  type WorkerSetup,
} from "../src/pool/protocol.js";
import { TASKS, type Tasks } from "./tasks.js";

const setup: WorkerSetup = workerData;
const budget = new Budget(setup.budget);
const arenas: Map<number, Arena> = new Map();

// Otherwise a woken worker preempts the main thread. Only on Linux is a priority the thread's own.
if (process.platform === "linux") {
  try {
    setPriority(Math.min(19, getPriority() + 4));
  } catch {
    // A sandbox may forbid it, which costs only latency.
  }
}

/** The piscina entry. */
export default async function work({ task, input, slot, arenas: ids, memories }: Request): Promise<Reply> {
  for (const id of arenas.keys()) if (!ids.includes(id)) arenas.delete(id);
  for (const [index, id] of ids.entries()) {
    if (arenas.has(id)) continue;
    if (!memories) return { lacksArena: true };
    arenas.set(id, new Arena(id, memories[index], budget));
  }
  const end = performance.now() + TURN_MILLIS;
  const shouldYield = (): boolean => Atomics.load(setup.waiting, slot) > 0 && performance.now() > end;
  const host = { arenas, shouldYield, checkStopped: (): void => checkStopped(setup.stops, slot) };
  return perform(() => TASKS[task as keyof Tasks](input as never, host));
}
