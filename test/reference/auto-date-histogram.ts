import { listed, type Result, type Scope } from "./bucket.js";
import { nextStart, startOf, unitOf } from "./calendar.js";
import { groupByValue } from "./groups.js";
import { type SourceOptions, sourceOf } from "./source.js";
import { unsupported } from "./values.js";

interface Options extends SourceOptions {
  buckets?: number;
  minimum_interval?: string;
}

/** How many of each unit may make a bucket, from the finest unit on. */
const MULTIPLES: Record<string, number[]> = {
  s: [1, 5, 10, 30],
  m: [1, 5, 10, 30],
  h: [1, 3, 12],
  d: [1, 7],
  M: [1, 3],
  y: [1, 5, 10, 20, 50, 100],
};

/** The start of each unit from the first date's to the last one's, but no more than one past `most`. */
function unitStarts(dates: number[], { unit, zone, most }: { unit: string; zone: string; most: number }): number[] {
  if (dates.length === 0) return [];
  const last = Math.max(...dates);
  const starts: number[] = [];
  let start = startOf(Math.min(...dates), unit, zone);
  for (; start <= last && starts.length <= most; start = nextStart(start, unit, zone)) starts.push(start);
  return starts;
}

function finestInterval(dates: number[], options: Options): { interval: string; keys: number[] } {
  const { buckets = 10, minimum_interval = "second", time_zone: zone = "UTC" } = options;
  const units = Object.keys(MULTIPLES);
  for (const unit of units.slice(units.indexOf(unitOf(minimum_interval)))) {
    const starts = unitStarts(dates, { unit, zone, most: buckets * Math.max(...MULTIPLES[unit]) });
    for (const multiple of MULTIPLES[unit]) {
      const keys = starts.filter((_, at) => at % multiple === 0);
      if (keys.length <= buckets) return { interval: `${multiple}${unit}`, keys };
    }
  }
  return unsupported("more centuries than buckets");
}

export function autoDateHistogram(options: Options, scope: Scope): Result {
  const source = sourceOf(scope.corpus, options, "date");
  const { interval, keys } = finestInterval(scope.docs.flatMap(source.values).map(Number), options);
  const keyOf = (date: number): number => keys.findLast((key) => key <= date) as number;
  const groups = groupByValue(scope.docs, (doc) => source.values(doc).map(Number).map(keyOf));
  const buckets = keys.map((key) => {
    const label = source.print(key);
    const heading = { key: [key], label, fields: { key, key_as_string: label }, fillsGap: !groups.has(key) };
    return scope.bucket(groups.get(key)?.docs ?? [], heading);
  });
  return listed(scope.finish(buckets), { interval });
}
