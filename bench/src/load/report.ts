import type { LoadResult, Spread } from "./run.js";

export interface Range {
  firstMiB: number;
  lastMiB: number;
  leastMiB: number;
  mostMiB: number;
  /** How far the most lies above the least. */
  spreadPercent: number;
}

const tenths = (value: number): number => Math.round(value * 10) / 10;

function rangeOf(bytes: number[]): Range {
  const sorted = bytes.toSorted((a, b) => a - b);
  const [least, most] = [sorted[0], sorted[sorted.length - 1]];
  const [firstMiB, lastMiB, leastMiB, mostMiB] = [bytes[0], bytes[bytes.length - 1], least, most].map((value) =>
    tenths(value / 2 ** 20),
  );
  return { firstMiB, lastMiB, leastMiB, mostMiB, spreadPercent: tenths(least && (most / least - 1) * 100) };
}

export function memoryRanges({ memory }: LoadResult): { resident: Range; charged: Range } {
  return {
    resident: rangeOf(memory.map(({ residentBytes }) => residentBytes)),
    charged: rangeOf(memory.map(({ chargedBytes }) => chargedBytes)),
  };
}

const columnsOf = ({ p50Ms, p99Ms, maxMs }: Spread): object => ({ "p50 ms": p50Ms, "p99 ms": p99Ms, "max ms": maxMs });

export function printReport(result: LoadResult): void {
  const { requests, eventLoopDelay, rewritesPerSecond, checks, faults } = result;
  const rows = requests.map((each) => [
    each.name,
    { answered: each.answered, "a second": tenths(each.perSecond), ...columnsOf(each) },
  ]);
  console.table(Object.fromEntries([...rows, ["event-loop delay", columnsOf(eventLoopDelay)]]));
  const ranges = Object.entries(memoryRanges(result)).map(([name, range]) => [
    `${name} MiB`,
    {
      first: range.firstMiB,
      last: range.lastMiB,
      least: range.leastMiB,
      most: range.mostMiB,
      "spread %": range.spreadPercent,
    },
  ]);
  console.table(Object.fromEntries(ranges));
  console.log(
    `${checks.checked} answers checked, ${checks.wrong} wrong; ${checks.failed} failed, ${checks.refused} refused`,
  );
  console.log(`${checks.rewrites} rewrites, ${tenths(rewritesPerSecond)} a second, ${checks.lostRewrites} lost`);
  for (const fault of faults) console.log(JSON.stringify(fault));
}
