// A field that earlier writes gave its type cannot turn into text, so a load that would need that must not go on.
import { quote } from "../errors.js";
import type { Remark } from "../ingest/batch.js";
import { CODE, type Evidence, INEXACT, NUMBER } from "../ingest/evidence.js";
import type { Field } from "../mapping/field.js";
import type { LoadJob } from "./load-job.js";

/** The signs of the values that each inferred type would take, and change. */
const CHANGED: Record<string, number[]> = {
  long: [CODE],
  unsigned_long: [CODE],
  double: [CODE, INEXACT],
  date: [NUMBER],
};

function holdsLargeIntegers({ column }: Field, { core }: LoadJob): boolean {
  return core.publisher.head.some(({ segment }) => {
    const { min = 0, max = 0 } = segment.columns.get(column) ?? {};
    return min < Number.MIN_SAFE_INTEGER || max > Number.MAX_SAFE_INTEGER;
  });
}

/** What a column would lose in a field that was inferred `before` the load, and is `after` it. */
export function lossOf(
  { before, after }: { before: Field | undefined; after: Field },
  { examples }: Evidence,
  job: LoadJob,
): Remark | undefined {
  if (!before?.definition.inferred) return undefined;
  const { type } = after.definition;
  const column = `column ${quote(after.name)}`;
  const advice = "load all the data at once into a new index, or give the field a mapping";
  const [example] = (CHANGED[type] ?? []).flatMap((sign) => examples.get(sign) ?? []);
  if (example) {
    const message = `${quote(example.text)} in ${column} would change in a ${type}, which earlier data made the field`;
    return { at: example.at, message: `${message}; ${advice}` };
  }
  if (type === before.definition.type || !holdsLargeIntegers(before, job)) return undefined;
  return { at: -1, message: `the fractions in ${column} would round the field's integers past 2^53; ${advice}` };
}
