import { Bench } from "tinybench";

export type Run = () => Promise<unknown>;

export interface Timing {
  medianMs: number;
  samples: number;
  /** Processor time over elapsed time, for the whole process: shows how many threads were truly at work. */
  busyCores: number;
}

const ROUNDS = 5;
/** Slow workloads stop after this many rounds, once the rounds have taken twice the time asked for. */
const LEAST_ROUNDS = 3;

export async function timeOnce<T>(run: () => Promise<T>): Promise<{ value: T; ms: number }> {
  const start = performance.now();
  const value = await run();
  return { value, ms: performance.now() - start };
}

export function median(values: number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

export function geometricMean(values: number[]): number {
  return Math.exp(values.reduce((sum, value) => sum + Math.log(value), 0) / values.length);
}

function cpuMs(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1000;
}

/** An untimed spell, the same for each contender, so that none is timed while its code is still being compiled. */
export async function warmUp(runs: Run[], timeMs: number): Promise<void> {
  for (const run of runs) await sample(run, timeMs);
}

/** Runs the contenders in turn, in short rounds with a rotating start, so that the machine's drift meets all alike. */
export async function timeInterleaved(runs: Run[], timeMs: number): Promise<Timing[]> {
  const tallies = runs.map((run) => ({ run, samples: [] as number[], cpuMs: 0, elapsedMs: 0 }));
  const deadline = performance.now() + 2 * timeMs * runs.length;
  for (let round = 0; round < LEAST_ROUNDS || (round < ROUNDS && performance.now() < deadline); round++) {
    for (let turn = 0; turn < runs.length; turn++) {
      const tally = tallies[(round + turn) % runs.length];
      const cpuBefore = cpuMs();
      const { value, ms } = await timeOnce(() => sample(tally.run, timeMs / ROUNDS));
      tally.samples = tally.samples.concat(value);
      tally.cpuMs += cpuMs() - cpuBefore;
      tally.elapsedMs += ms;
    }
  }
  return tallies.map((tally) => ({
    medianMs: median(tally.samples),
    samples: tally.samples.length,
    busyCores: tally.cpuMs / tally.elapsedMs,
  }));
}

async function sample(run: Run, time: number): Promise<number[]> {
  const bench = new Bench({ time, iterations: 1, warmup: false, retainSamples: true, throws: true });
  const [{ result }] = await bench.add("run", run, { async: true }).run();
  if (result.state !== "completed" || !result.latency.samples) throw new Error(`The timing ended as ${result.state}.`);
  return result.latency.samples;
}
