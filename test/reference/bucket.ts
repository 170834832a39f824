import { type Corpus, countOf, type Doc } from "./corpus.js";
import { type Json, onlyEntry, unsupported, type Value } from "./values.js";

export interface Definition extends Json {
  aggs?: Record<string, Definition>;
  aggregations?: Record<string, Definition>;
  meta?: Json;
}

export interface Result {
  /** The part of the response. */
  render(): Json;
  /** A metric's number before it is printed: NaN or infinite where the response has null. */
  metric?(name: string | undefined): number;
  /** Of a single-bucket aggregation. */
  bucket?: Bucket;
  /** Of a multi-bucket aggregation. */
  buckets?: Bucket[];
}

/** Where an aggregation runs. */
export interface Scope {
  corpus: Corpus;
  docs: Doc[];
  parent: Bucket;
  /** Whether it lies below a bucket that only fills a gap in a histogram. */
  inGap: boolean;
  /** Makes one of the aggregation's own buckets. */
  bucket(docs: Doc[], heading?: Heading, corpus?: Corpus): Bucket;
  /** Runs the pipelines that work on the aggregation's final list of buckets. */
  finish(buckets: Bucket[]): Bucket[];
}

export type Aggregator = (options: never, scope: Scope) => Result | undefined;

/** A pipeline over a list of buckets. It sets its results under `name`, and returns the buckets that stay. */
export type ListPipeline = (options: never, buckets: Bucket[], name: string) => Bucket[];

interface Heading {
  /** What the bucket sorts by. */
  key?: Value[];
  /** The key as text. */
  label?: string;
  /** What the response shows beside `doc_count`. */
  fields?: Json;
  fillsGap?: boolean;
}

interface Context {
  corpus: Corpus;
  inGap?: boolean;
  aggregators: Record<string, Aggregator>;
  listPipelines: Record<string, ListPipeline>;
}

function typeOf({ aggs, aggregations, meta, ...rest }: Definition): [string, Json] {
  return onlyEntry(rest as Record<string, Json>);
}

const childrenOf = (parent: Definition): Map<string, Definition> =>
  new Map(Object.entries(parent.aggs ?? parent.aggregations ?? {}));

/** Documents with their sub-aggregations, each computed when it is first needed. */
export class Bucket {
  readonly count: number;
  readonly results = new Map<string, Result | undefined>();

  constructor(
    readonly docs: Doc[],
    readonly heading: Heading,
    private readonly owner: { context: Context; children: Map<string, Definition> },
  ) {
    this.count = countOf(docs);
  }

  static root(docs: Doc[], request: Definition, context: Context): Bucket {
    return new Bucket(docs, {}, { context, children: childrenOf(request) });
  }

  child(name: string): Result | undefined {
    if (!this.results.has(name)) this.results.set(name, this.compute(name));
    return this.results.get(name);
  }

  renderChildren(): Json {
    return Object.fromEntries(
      [...this.owner.children].flatMap(([name, { meta }]) => {
        const result = this.child(name);
        return result ? [[name, { ...(meta && { meta }), ...result.render() }]] : [];
      }),
    );
  }

  render(): Json {
    return { ...this.heading.fields, doc_count: this.count, ...this.renderChildren() };
  }

  private compute(name: string): Result | undefined {
    const { context } = this.owner;
    const definition = this.owner.children.get(name) ?? unsupported(`a path to the unknown ${name}`);
    const [type, options] = typeOf(definition);
    if (type in context.listPipelines) return undefined;
    const children = childrenOf(definition);
    const inGap = Boolean(context.inGap || this.heading.fillsGap);
    return (context.aggregators[type] ?? unsupported(`the aggregation ${type}`))(options as never, {
      corpus: context.corpus,
      docs: this.docs,
      parent: this,
      inGap,
      bucket: (docs, heading = {}, corpus = context.corpus) =>
        new Bucket(docs, heading, { context: { ...context, corpus, inGap }, children }),
      finish: (buckets) => runPipelines(buckets, children, context),
    });
  }
}

/** The names of the siblings that a pipeline reads. */
function inputsOf(options: Json): string[] {
  const { buckets_path: paths = [], sort = [] } = options as { buckets_path?: string | Json; sort?: (string | Json)[] };
  const sorted = [sort].flat().flatMap((entry) => (typeof entry === "string" ? entry : Object.keys(entry)));
  const read = typeof paths === "string" ? [paths] : Object.values(paths);
  return [...read, ...sorted].map((path) => String(path).split(/[>.[]/)[0]);
}

/** Pipelines run in the request's order, except that each runs after those it reads. */
function runPipelines(buckets: Bucket[], children: Map<string, Definition>, context: Context): Bucket[] {
  const waiting = new Map(children);
  let remaining = buckets;
  const run = (name: string): void => {
    const definition = waiting.get(name);
    if (!definition) return;
    waiting.delete(name);
    const [type, options] = typeOf(definition);
    inputsOf(options).forEach(run);
    remaining = context.listPipelines[type]?.(options as never, remaining, name) ?? remaining;
  };
  [...children.keys()].forEach(run);
  return remaining;
}

export function single(bucket: Bucket): Result {
  return { bucket, render: () => bucket.render() };
}

export function listed(buckets: Bucket[], fields: Json = {}): Result {
  return { buckets, render: () => ({ ...fields, buckets: buckets.map((bucket) => bucket.render()) }) };
}

export function keyed(buckets: Bucket[]): Result {
  const entry = (bucket: Bucket): [string, Json] => [String(bucket.heading.label), bucket.render()];
  return { buckets, render: () => ({ buckets: Object.fromEntries(buckets.map(entry)) }) };
}
