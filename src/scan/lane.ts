import type { Arenas } from "../memory/arena.js";
import type { Address } from "../memory/kernels.js";
import { type Memo, type SearchScope, type Work, Workspace } from "./workspace.js";

/** A unit of work is three words: a segment, and two that say which of its documents. */
export const UNIT_WORDS = 3;

/** Cursors lie a cache line apart. */
export const CURSOR_BYTES = 64;

/**
 * One of the lanes that share out an arena's units of work. A lane takes its own stretch of them first, which keeps it
 * in few segments, and then helps the others. It may take several turns on the pool.
 */
export interface Lane {
  scope: SearchScope;
  arena: number;
  owner: number;
  units: Uint32Array;
  cursors: Address;
  index: number;
  count: number;
  memos: Memo[];
}

export interface Turn<Result> {
  done: boolean;
  memos: Memo[];
  work: Work;
  result: Result;
}

/** What a task has of the thread that it runs on. */
export interface Host {
  arenas: Arenas;
  /** Whether this task has had its share of time while others wait. */
  shouldYield(): boolean;
}

export interface LaneJob<Result> {
  run(segment: number, from: number, to: number): void;
  result(): Result;
}

/** Runs units until none is left or the turn is over. */
export function takeTurn<Result>(lane: Lane, host: Host, start: (space: Workspace) => LaneJob<Result>): Turn<Result> {
  const space = new Workspace(lane.scope, host.arenas, lane);
  try {
    const job = start(space);
    const done = runUnits(lane, space, host, job);
    for (const flush of space.flushes) flush();
    return { done, memos: done ? [] : space.memos, work: space.work, result: job.result() };
  } finally {
    space.scratch.dispose();
  }
}

function runUnits(lane: Lane, space: Workspace, host: Host, job: LaneJob<unknown>): boolean {
  const { units, count } = lane;
  const startOf = (stretch: number): number => Math.ceil((stretch * units.length) / UNIT_WORDS / count);
  for (let step = 0; step < count; step++) {
    const stretch = (lane.index + step) % count;
    const cursor = (lane.cursors + stretch * CURSOR_BYTES) >>> 2;
    for (;;) {
      const unit = startOf(stretch) + Atomics.add(space.arena.u32, cursor, 1);
      if (unit >= startOf(stretch + 1)) break;
      space.checkCancelled();
      job.run(units[unit * UNIT_WORDS], units[unit * UNIT_WORDS + 1], units[unit * UNIT_WORDS + 2]);
      if (host.shouldYield()) return false;
    }
  }
  return true;
}
