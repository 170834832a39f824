import { listed, type Result, type Scope } from "./bucket.js";
import type { Corpus, Doc } from "./corpus.js";
import { groupByTuple } from "./groups.js";
import { dateSteps, type HistogramOptions, numberSteps } from "./histograms.js";
import { sourceOf } from "./source.js";
import { isUnsafe } from "./terms.js";
import { compareValues, type Input, onlyEntry, type Value } from "./values.js";

type PartOptions = Omit<HistogramOptions, "order"> & {
  order?: string;
  missing_bucket?: boolean;
  missing_order?: string;
};
type PartDefinition = Record<string, Record<string, PartOptions>>;
type Key = Value | null;

interface Options {
  sources: PartDefinition[];
  size?: number;
  after?: Record<string, Input | null>;
}

interface Part {
  name: string;
  keys(doc: Doc): Key[];
  compare(a: Key, b: Key): number;
  parse(input: Input | null): Key;
  show(key: Key): unknown;
}

function partOf(definition: PartDefinition, corpus: Corpus): Part {
  const [name, body] = onlyEntry(definition);
  const [type, { order, missing_bucket, missing_order, ...options }] = onlyEntry(body);
  const source = sourceOf(corpus, options, { histogram: "double", date_histogram: "date" }[type]);
  const steps = type === "terms" ? undefined : type === "histogram" ? numberSteps(options) : dateSteps(options, source);
  const sign = order === "desc" ? -1 : 1;
  const nullSide = missing_order === "first" ? -1 : missing_order === "last" ? 1 : -sign;
  return {
    name,
    keys(doc) {
      const values = source.values(doc).map((value) => steps?.keyOf(Number(value)) ?? value);
      return values.length === 0 && missing_bucket ? [null] : values;
    },
    compare: (a, b) =>
      a === null || b === null ? nullSide * (Number(a === null) - Number(b === null)) : sign * compareValues(a, b),
    parse: (input) => (input === null ? null : type === "histogram" ? Number(input) : source.parse(input)),
    show(key) {
      if (key === null || typeof key === "string") return key;
      if (source.field.type === "boolean") return key === 1n;
      return source.field.type === "ip" || options.format || isUnsafe(key) ? source.print(key) : Number(key);
    },
  };
}

export function composite({ sources, size = 10, after }: Options, scope: Scope): Result {
  const parts = sources.map((definition) => partOf(definition, scope.corpus));
  const compare = (a: Key[], b: Key[]): number =>
    parts.reduce((order, part, at) => order || part.compare(a[at], b[at]), 0);
  const start = after && parts.map((part) => part.parse(after[part.name]));
  const readers = parts.map((part) => part.keys);
  const page = groupByTuple(scope.docs, readers)
    .filter((group) => !start || compare(group.key, start) > 0)
    .sort((a, b) => compare(a.key, b.key))
    .slice(0, size)
    .map(({ key, docs }) => {
      const shown = Object.fromEntries(parts.map((part, at) => [part.name, part.show(key[at])]));
      return scope.bucket(docs, { fields: { key: shown } });
    });
  return listed(scope.finish(page), page.length > 0 ? { after_key: page.at(-1)?.heading.fields?.key } : {});
}
