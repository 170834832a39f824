import { parseBlock } from "./addresses.js";
import { type Aggregator, keyed, listed, type Result, type Scope } from "./bucket.js";
import { isDate } from "./field-types.js";
import { type Source, type SourceOptions, sourceOf } from "./source.js";
import { comparePlain, type Input, type Json, type Value } from "./values.js";

interface Range {
  key?: string;
  from?: Input | null;
  to?: Input | null;
  mask?: string;
}

type Options = SourceOptions & { ranges: Range[]; keyed?: boolean };

/** An open end is infinite. */
function endsOf(source: Source, range: Range): [Value, Value] {
  if (range.mask !== undefined) {
    const [first, end] = parseBlock(range.mask);
    return [first === 0n ? -Infinity : first, end === 2n ** 128n ? Infinity : end];
  }
  const parsed = isDate(source.field) || source.field.type === "ip";
  const read = (input: Input | null | undefined, open: number): Value =>
    input === undefined || input === null ? open : parsed ? source.parse(input) : Number(input);
  return [read(range.from, -Infinity), read(range.to, Infinity)];
}

const isOpen = (end: Value): boolean => end === Infinity || end === -Infinity;

function shown(source: Source, name: string, end: Value): Json {
  if (isOpen(end)) return {};
  if (source.field.type === "ip") return { [name]: source.print(end) };
  return { [name]: Number(end), ...(source.formatted && { [`${name}_as_string`]: source.print(end) }) };
}

function ranges(options: Options, scope: Scope, unmapped: string): Result {
  const source = sourceOf(scope.corpus, options, unmapped);
  const buckets = options.ranges
    .map((range) => ({ range, ends: endsOf(source, range) }))
    .sort((a, b) => comparePlain(a.ends[0], b.ends[0]) || comparePlain(a.ends[1], b.ends[1]))
    .map(({ range, ends: [from, to] }) => {
      const label =
        range.key ?? range.mask ?? [from, to].map((end) => (isOpen(end) ? "*" : source.print(end))).join("-");
      const docs = scope.docs.filter((doc) => source.values(doc).some((value) => value >= from && value < to));
      const fields = {
        ...(!options.keyed && { key: label }),
        ...shown(source, "from", from),
        ...shown(source, "to", to),
      };
      return scope.bucket(docs, { key: [label], label, fields });
    });
  return (options.keyed ? keyed : listed)(scope.finish(buckets));
}

export const RANGES: Record<string, Aggregator> = {
  range: (options: Options, scope) => ranges(options, scope, "double"),
  date_range: (options: Options, scope) => ranges(options, scope, "date"),
  ip_range: (options: Options, scope) => ranges(options, scope, "ip"),
};
