// termwise against itself: two variants of an index or of a request, checked and then timed together.
import type { Index, Response } from "../library.js";
import { findMismatch, type Row, rowsOfResponse } from "../workloads/rows.js";
import type { Question } from "../workloads/workload.js";
import { type Timing, timeInterleaved, warmUp } from "./timing.js";

export interface Variant {
  index: Pick<Index, "search">;
  question: Question;
  /** From the plain count. */
  expected: Row[];
}

/** If either side threw or answered wrongly, there is a failure and no time. */
export interface Comparison {
  name: string;
  baseline?: Timing;
  variant?: Timing;
  /** The variant's median over the baseline's. */
  ratio?: number;
  failure?: string;
}

type Sides = Record<"baseline" | "variant", Variant>;

/** The first searches build global ordinals and ask for derived forms, so each may take another path. */
const FIRST_CHECKS = 8;

function searchOf({ index, question }: Variant): () => Promise<Response> {
  const request = { size: 0, ...question.request };
  return () => index.search(request);
}

async function check(sides: Sides): Promise<void> {
  for (const [name, side] of Object.entries(sides)) {
    const rows = rowsOfResponse(await searchOf(side)(), side.question.rows);
    const mismatch = findMismatch(rows, side.expected, "a plain count");
    if (mismatch) throw new Error(`wrong answer from the ${name}: ${mismatch}`);
  }
}

export async function compare(name: string, sides: Sides, timeMs: number): Promise<Comparison> {
  try {
    for (let i = 0; i < FIRST_CHECKS; i++) await check(sides);
    const runs = [sides.baseline, sides.variant].map(searchOf);
    globalThis.gc?.();
    await warmUp(runs, timeMs);
    const [baseline, variant] = await timeInterleaved(runs, timeMs);
    // Derived forms arrive in the background, so only now is the path that was timed sure to be checked.
    await check(sides);
    return { name, baseline, variant, ratio: variant.medianMs / baseline.medianMs };
  } catch (error) {
    return { name, failure: error instanceof Error ? error.message : String(error) };
  }
}

export function failuresOf(scenario: string, comparisons: Comparison[]): string[] {
  return comparisons.flatMap(({ name, failure }) => (failure ? `${scenario}, ${name}: ${failure}` : []));
}
