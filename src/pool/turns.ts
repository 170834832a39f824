import { setImmediate as nextIteration } from "node:timers/promises";

/** Short, since a collection of the heap may fall into the same visit. */
const MAIN_TURN_MILLIS = 1.5;

interface Waiter {
  rank: number;
  resume(): void;
}

/**
 * Shares out the main thread. All of an engine's work gets one turn between two visits of the event loop: a turn
 * for each search would hold the loop up for as many turns as there are searches.
 */
export class Turns {
  private readonly waiting: Waiter[] = [];
  private end: number | undefined;

  /** Whether to `wait` before doing more. Asking starts a turn, if none runs. */
  get isOver(): boolean {
    return performance.now() > (this.end ?? this.begin());
  }

  /** Settles at the start of a later turn. The lowest rank goes first. */
  wait(rank: number): Promise<void> {
    if (this.end === undefined) this.begin();
    return new Promise((resume) => this.waiting.push({ rank, resume }));
  }

  private begin(): number {
    nextIteration().then(() => this.finish());
    this.end = performance.now() + MAIN_TURN_MILLIS;
    return this.end;
  }

  private finish(): void {
    const { waiting } = this;
    this.end = undefined;
    if (waiting.length === 0) return;
    const first = waiting.reduce((best, { rank }, i) => (rank < waiting[best].rank ? i : best), 0);
    this.begin();
    waiting.splice(first, 1)[0].resume();
  }
}
