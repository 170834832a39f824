import { illegalArgument, quote, TermwiseError } from "../../errors.js";

const MAX_PATTERN_LENGTH = 32_768;
const DEFAULT_MAX_STATES = 10_000;
/** A request may raise `maxStates` this far. Compiling blocks the calling thread. */
const HIGHEST_MAX_STATES = 100_000;
/** A unit of work is about one expression visited or one transition written. */
const WORK_PER_STATE = 60;

export function checkLength(pattern: string, limit: number = MAX_PATTERN_LENGTH): void {
  if (pattern.length > limit) {
    throw illegalArgument(`${quote(pattern)} is ${pattern.length} characters long, and the limit is ${limit}`);
  }
}

export function tooComplex(pattern: string, reason: string): TermwiseError {
  return new TermwiseError("too_complex_to_determinize_exception", `${quote(pattern)} is too complex: ${reason}`);
}

/** Stops a pattern whose automaton explodes. It counts work, not time, so every machine refuses the same patterns. */
export class Budget {
  private readonly pattern: string;
  private readonly maxStates: number;
  private work: number;

  constructor(pattern: string, maxStates: number = DEFAULT_MAX_STATES) {
    if (!(maxStates >= 1)) throw illegalArgument(`the limit on states must be at least 1, not ${quote(maxStates)}`);
    this.pattern = pattern;
    this.maxStates = Math.min(maxStates, HIGHEST_MAX_STATES);
    this.work = Math.max(this.maxStates, DEFAULT_MAX_STATES) * WORK_PER_STATE;
  }

  spend(work: number): void {
    this.work -= work;
    if (this.work < 0) throw tooComplex(this.pattern, `it takes more work than ${this.maxStates} states allow`);
  }

  checkStates(count: number): void {
    if (count > this.maxStates) throw tooComplex(this.pattern, `it needs more than ${this.maxStates} states`);
  }
}
