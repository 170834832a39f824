import * as v from "valibot";
import { at, illegalArgument, quote } from "../../errors.js";
import { choice, custom, type Schema, suggestion, text } from "../../schema.js";
import { javaDouble, numberFormat } from "../../values/number-format.js";
import type { Aggregation, AggregationContext, Bucket, Container, Named, PipelinePlan } from "../definition.js";
import type { Print } from "../metric/moments-plan.js";
import { outputIndex, splitOutput } from "../order.js";
import type { Pipeline, Readable } from "./pipeline.js";

export const gapPolicy = v.optional(choice(["skip", "insert_zeros", "keep_values"]), "skip");
export type GapPolicy = v.InferOutput<typeof gapPolicy>;

const onePath: Schema<string> = v.pipe(
  custom<string | [string]>(
    "one path",
    (value) => typeof (Array.isArray(value) && value.length === 1 ? value[0] : value) === "string",
  ),
  v.transform(String),
);

export const pathOptions = { buckets_path: onePath, gap_policy: gapPolicy, format: v.optional(text) };

export function printerOf({ format }: { format?: string }, { place }: AggregationContext): Print {
  return format === undefined ? undefined : at(place, () => numberFormat(format));
}

/** A number in a bucket. NaN for a gap, and undefined where a pipeline left nothing. */
export type ReadValue = (bucket: Bucket) => number | undefined;

type Reads = Named<PipelinePlan>[];

function own(bucket: Bucket | undefined, name: string): Bucket | undefined {
  return bucket && Object.hasOwn(bucket, name) ? (bucket[name] as Bucket) : undefined;
}

function compositeLabel(key: Bucket): string {
  const parts = Object.entries(key).map(([name, value]) => `${name}=${value}`);
  return `{${parts.join(", ")}}`;
}

/** An aggregation's buckets, listed or keyed, each with its key as text. */
function bucketsOf({ type, plan }: Aggregation, response: Bucket | undefined): [label: string, bucket: Bucket][] {
  const buckets = (response?.buckets ?? []) as Bucket[] | Record<string, Bucket>;
  if (!Array.isArray(buckets)) return Object.entries(buckets);
  const doubles = type === "histogram" || plan.typedKey === "dterms";
  const print = (key: unknown): string =>
    doubles ? javaDouble(key as number) : type === "composite" ? compositeLabel(key as Bucket) : String(key);
  return buckets.map((bucket, i) => [String(bucket.key_as_string ?? print(bucket.key ?? i)), bucket]);
}

function find(
  step: string,
  { children, pipelines }: Container,
): [Aggregation | Named<PipelinePlan>, string | undefined] {
  const known = [...children.filter(({ role }) => !role), ...pipelines];
  const names = known.map(({ name }) => name);
  const [name, output] = splitOutput(step, names);
  if (!names.includes(name)) throw illegalArgument(`no aggregation is named ${quote(name)}${suggestion(name, names)}`);
  return [known[names.indexOf(name)], output];
}

function readOutput(name: string, values: Readable | undefined, output: string | undefined): ReadValue {
  if (!values) throw illegalArgument(`${quote(name)} has no value`);
  const index = outputIndex(name, values, output);
  return (bucket) => {
    const response = own(bucket, name);
    return response && Number((values.read ? values.read(response, index) : response[values.names[index]]) ?? NaN);
  };
}

function resolve([step, ...rest]: readonly string[], container: Container, reads: Reads): ReadValue {
  if (step === undefined || (rest.length === 0 && step === "_count")) return (bucket) => bucket.doc_count as number;
  if (rest.length === 0 && step === "_key") return (bucket) => Number(bucket.key);
  const [found, output] = find(step, container);
  const { name, plan } = found;
  if (plan.kind !== "buckets") {
    if (rest.length > 0) throw illegalArgument(`${quote(name)} is a ${found.type}, and has no sub-aggregations`);
    if (plan.kind === "pipeline") reads.push(found as Named<PipelinePlan>);
    return readOutput(name, plan.kind === "pipeline" ? (plan as Pipeline).values : plan, output);
  }
  const aggregation = found as Aggregation;
  if (!plan.single && (output ?? rest[0]) === "_bucket_count")
    return (bucket) => bucketsOf(aggregation, own(bucket, name)).length;
  if (!plan.single && output === undefined) {
    throw illegalArgument(
      `${quote(name)} has several buckets; pick one as ${name}['key'], or count them as ${name}._bucket_count`,
    );
  }
  const inner = resolve(
    plan.single && output !== undefined && output !== "doc_count" ? [output, ...rest] : rest,
    aggregation,
    [],
  );
  return (bucket) => {
    const target = plan.single
      ? own(bucket, name)
      : bucketsOf(aggregation, own(bucket, name)).find(([label]) => label === output)?.[1];
    return target ? inner(target) : NaN;
  };
}

/** Reads a path in each of a container's buckets. A bucket without documents, or without a finite value, is a gap. */
export function valueAt(
  path: string,
  container: Container,
  { policy, reads }: { policy: GapPolicy; reads: Reads },
): ReadValue {
  const read = at(`the path ${quote(path)}`, () => resolve(path.split(">"), container, reads));
  const emptyIsGap = path !== "_count" && policy !== "keep_values";
  return (bucket) => {
    const value = read(bucket);
    if (value === undefined || (Number.isFinite(value) && !(emptyIsGap && bucket.doc_count === 0))) return value;
    return policy === "insert_zeros" ? 0 : NaN;
  };
}

/** Reads a path that starts at a sibling with several buckets, for each of those that is no gap. */
export function seriesAt(
  path: string,
  container: Container,
  policy: GapPolicy,
): (bucket: Bucket) => [label: string, value: number][] {
  const [step, ...rest] = path.split(">");
  const [found, output] = at(`the path ${quote(path)}`, () => find(step, container));
  if (found.plan.kind !== "buckets" || (found.plan.single && rest.length === 0)) {
    throw illegalArgument(
      `the path ${quote(path)} must lead to an aggregation with several buckets, and ${quote(found.name)} is a ${found.type}`,
    );
  }
  const aggregation = found as Aggregation;
  if (found.plan.single) {
    const inner = seriesAt(rest.join(">"), aggregation, policy);
    return (bucket) => inner(own(bucket, found.name) ?? {});
  }
  const steps = output === undefined ? rest : [output, ...rest];
  if (steps.length === 0)
    throw illegalArgument(`the path ${quote(path)} must go on to a value, as in ${found.name}>_count`);
  const read = valueAt(steps.join(">"), aggregation, { policy, reads: [] });
  return (bucket) =>
    bucketsOf(aggregation, own(bucket, found.name))
      .map(([label, each]): [string, number] => [label, read(each) ?? NaN])
      .filter(([, value]) => !Number.isNaN(value));
}

const HISTOGRAMS = ["histogram", "date_histogram", "auto_date_histogram"];
const SINGLE_BUCKETS = ["filter", "global", "missing", "nested", "reverse_nested", "children", "parent"];

/** Refuses a pipeline that stands where it has no buckets to work on. */
export function checkParent(
  { self: { parent, type }, place }: AggregationContext,
  wanted: "a histogram" | "several buckets",
): void {
  const fits =
    parent && (wanted === "a histogram" ? HISTOGRAMS.includes(parent.type) : !SINGLE_BUCKETS.includes(parent.type));
  const name = wanted === "a histogram" ? wanted : "an aggregation with several buckets";
  if (!fits) throw illegalArgument(`${place}: ${type} must stand directly below ${name}`);
}
