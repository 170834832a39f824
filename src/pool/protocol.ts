import { type ErrorType, TermwiseError } from "../errors.js";

/** What a worker gets when it starts. */
export interface WorkerSetup {
  budget: Int32Array;
  /** For each running task, whether those of other clients wait for a thread. */
  waiting: Int32Array;
  /** For each running task, whether it is to stop. */
  stops: Int32Array;
}

export interface Request {
  task: string;
  input: unknown;
  /** Its place in `waiting` and `stops`. */
  slot: number;
  /** Every arena there is. A worker drops the others. */
  arenas: number[];
  /** Their memories, which are sent only once a worker has said that it lacks one. */
  memories?: WebAssembly.Memory[];
}

/** Errors lose their class between threads, so they travel as data. */
export type Reply =
  { output: unknown } | { error: { type: ErrorType; message: string; stack?: string } } | { lacksArena: true };

/** How long a task may keep a thread that others wait for. */
export const TURN_MILLIS = 3;

export function asTermwiseError(error: unknown): TermwiseError {
  if (error instanceof TermwiseError) return error;
  const message = error instanceof Error ? error.message : String(error);
  const outOfMemory =
    error instanceof RangeError && /allocation failed|invalid (typed )?array (buffer )?length/i.test(message);
  return new TermwiseError(outOfMemory ? "circuit_breaking_exception" : "internal_error", message, { cause: error });
}

export function checkStopped(stops: Int32Array, slot: number): void {
  if (Atomics.load(stops, slot) !== 0) throw new TermwiseError("internal_error", "cancelled");
}

/** Runs a task, on whichever thread this is. */
export async function perform(action: () => unknown): Promise<Reply> {
  try {
    return { output: await action() };
  } catch (thrown) {
    const { type, message } = asTermwiseError(thrown);
    return { error: { type, message, stack: thrown instanceof TermwiseError ? undefined : (thrown as Error)?.stack } };
  }
}
