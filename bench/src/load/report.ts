import type { LoadResult, Spread } from "./run.js";

export interface Range {
  firstMiB: number;
  lastMiB: number;
  leastMiB: number;
  mostMiB: number;
  /** How far the most lies above the least. */
  spreadPercent: number;
  /** The same among the medians of ten equal parts of the run, which shows a drift and leaves out brief peaks. */
  driftPercent: number;
}

const tenths = (value: number): number => Math.round(value * 10) / 10;

const PARTS = 10;

function mediansOf(samples: number[]): number[] {
  const cut = (part: number): number => Math.floor((samples.length * part) / PARTS);
  const parts = Array.from({ length: PARTS }, (_, i) => samples.slice(cut(i), cut(i + 1)).sort((a, b) => a - b));
  return parts.flatMap((part) => part[part.length >> 1] ?? []);
}

const spreadOf = (least: number, most: number): number => tenths(least && (most / least - 1) * 100);

function rangeOf(bytes: number[]): Range {
  const sorted = bytes.toSorted((a, b) => a - b);
  const [least, most] = [sorted[0], sorted[sorted.length - 1]];
  const [firstMiB, lastMiB, leastMiB, mostMiB] = [bytes[0], bytes[bytes.length - 1], least, most].map((value) =>
    tenths(value / 2 ** 20),
  );
  const medians = mediansOf(bytes);
  const driftPercent = spreadOf(Math.min(...medians), Math.max(...medians));
  return { firstMiB, lastMiB, leastMiB, mostMiB, spreadPercent: spreadOf(least, most), driftPercent };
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
      "of medians %": range.driftPercent,
    },
  ]);
  console.table(Object.fromEntries(ranges));
  console.log(
    `${checks.checked} answers checked, ${checks.wrong} wrong; ${checks.failed} failed, ${checks.refused} refused`,
  );
  console.log(`${checks.rewrites} rewrites, ${tenths(rewritesPerSecond)} a second, ${checks.lostRewrites} lost`);
  for (const fault of faults) console.log(JSON.stringify(fault));
}
