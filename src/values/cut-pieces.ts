import { DAY } from "./calendar.js";
import type { LocalGrid } from "./local-grid.js";
import type { Pieces } from "./pieces.js";
import type { TimeZone } from "./time-zone.js";

interface Rule {
  grid: LocalGrid;
  zone: TimeZone;
  /** Rounds without `offset`. */
  round(millis: number): number;
  offset: number;
}

class PieceList {
  readonly #starts: number[] = [];
  readonly #origins: number[] = [];
  readonly #steps: number[] = [];
  readonly #firsts: number[] = [];
  readonly #reached: number[] = [];
  #count = 0;
  #highestKey = -Infinity;

  /** Adds the instants `start` to `last`, whose keys begin at `key` and rise by `step`. */
  add(start: number, last: number, key: number, step: number): void {
    // Clocks go back by a day at most, so an older key is the one just below the highest.
    const first = this.#count + Math.sign(key - this.#highestKey) - 1;
    if (!this.#continues(start, key, step)) {
      this.#starts.push(start);
      this.#origins.push(key);
      this.#steps.push(step);
      this.#firsts.push(first);
    }
    const further = Math.floor((last - key) / step);
    this.#count = Math.max(this.#count, first + further + 1);
    this.#highestKey = Math.max(this.#highestKey, further === 0 ? key : key + further * step);
    this.#reached[this.#starts.length - 1] = this.#count;
  }

  /** Whether the last piece already gives these keys. */
  #continues(start: number, key: number, step: number): boolean {
    const origin = this.#origins.at(-1);
    if (origin === undefined || this.#steps.at(-1) !== step) return false;
    return key === (step === Infinity ? origin : origin + Math.floor((start - origin) / step) * step);
  }

  finish(offset: number): Pieces {
    return {
      starts: new Float64Array(this.#starts).map((start) => start + offset),
      origins: new Float64Array(this.#origins).map((origin) => origin + offset),
      steps: new Float64Array(this.#steps),
      firsts: new Float64Array(this.#firsts),
      reached: new Float64Array(this.#reached),
      count: this.#count,
    };
  }
}

/**
 * Walks from the lowest key to `max`. The key can change only at a transition or a local boundary, and once it sits on
 * an even grid it stays there until the next transition, so that whole stretch is one piece.
 */
export function cutPieces({ grid, zone, round, offset }: Rule, min: number, max: number): Pieces {
  const list = new PieceList();
  if (!(min <= max)) return list.finish(offset);
  const from = min - offset;
  const to = max - offset;
  // Clocks that go back just after `from` may return to an earlier day.
  const soon = zone.firstTransition(from, Math.min(from + DAY, to));
  let time = Math.min(round(from), round(soon?.at ?? from));
  while (time <= to) {
    const key = round(time);
    const zoneOffset = zone.offsetAt(time);
    const boundary = grid.floor(time + zoneOffset);
    const even = grid.length !== Infinity && key === boundary - zoneOffset;
    const limit = even ? to + 1 : Math.min(grid.next(boundary) - zoneOffset, to + 1);
    const end = zone.firstTransition(time, limit)?.at ?? limit;
    list.add(time, end - 1, key, even ? grid.length : Infinity);
    time = end;
  }
  return list.finish(offset);
}
