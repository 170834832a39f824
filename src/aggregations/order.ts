import * as v from "valibot";
import type { Measure } from "../collect/collector.js";
import type { Criterion, OrderScript } from "../collect/selection.js";
import { at, illegalArgument, quote } from "../errors.js";
import { anyObject, check, choice, entriesOf, inside, list, type Schema, suggestion } from "../schema.js";
import type { Aggregation, AggregationContext, Container } from "./definition.js";
import type { Pipeline, Readable } from "./pipeline/pipeline.js";

const direction = choice(["asc", "desc"]);

export const orderOption: Schema<Record<string, unknown>[]> = v.lazy((value) =>
  Array.isArray(value)
    ? list(anyObject)
    : v.pipe(
        anyObject,
        v.transform((one) => [one]),
      ),
);

/** Splits the last step of a path into a name and what follows it: `stats.avg`, or `percentiles[99.9]`. */
export function splitOutput(step: string, names: readonly string[]): [name: string, output: string | undefined] {
  if (names.includes(step)) return [step, undefined];
  const bracketed = /^(.*)\[(.*)\]$/s.exec(step);
  if (bracketed) return [bracketed[1], bracketed[2].replace(/^(['"])(.*)\1$/s, "$2")];
  // Both the name and the output may have dots in them.
  const name = names.filter((known) => step.startsWith(`${known}.`)).sort((a, b) => b.length - a.length)[0];
  return name === undefined ? [step, undefined] : [name, step.slice(name.length + 1)];
}

/** Which of an aggregation's values a path means by `output`. */
export function outputIndex(name: string, values: Readable, output: string | undefined): number {
  const index = values.output(output);
  if (index !== undefined) return index;
  if (values.names.length === 0) throw illegalArgument(`${quote(name)} has no number for a path to read`);
  const fault = output === undefined ? "several values" : `no value ${quote(output)}`;
  throw illegalArgument(`${quote(name)} has ${fault}; name one of ${values.names.join(", ")}`);
}

/** Follows `a>b>c.metric` through single-bucket aggregations. `used` gains each aggregation on the way. */
function resolveMeasure(path: string, from: Container, used: Aggregation[]): Measure {
  const steps = path.split(">");
  const indexes: number[] = [];
  let container = from;
  for (const [depth, step] of steps.entries()) {
    const isLast = depth === steps.length - 1;
    if (isLast && step === "_count") break;
    const names = container.children.filter(({ role }) => !role).map(({ name }) => name);
    const [name, output] = isLast ? splitOutput(step, names) : [step, undefined];
    const index = container.children.findIndex((child) => child.name === name && !child.role);
    if (index < 0) throw illegalArgument(`no sub-aggregation is named ${quote(name)}${suggestion(name, names)}`);
    const child = container.children[index];
    const { plan } = child;
    indexes.push(index);
    used.push(child);
    if (plan.kind === "metric" && isLast) return { path: indexes, output: outputIndex(name, plan, output) };
    if (plan.kind === "metric" || !plan.single || plan.needs) {
      throw illegalArgument(
        `${quote(name)} is a ${child.type}, and a path goes only through aggregations with a single bucket`,
      );
    }
    if (output !== undefined && output !== "doc_count")
      throw illegalArgument(`${quote(name)} has no value ${quote(output)}, only doc_count`);
    container = child;
  }
  return { path: indexes, output: -1 };
}

/** A `bucket_script` among the sub-aggregations, with its paths resolved, so that workers can rank every bucket by it. */
function scriptNamed(path: string, container: Container, used: Aggregation[]): OrderScript | undefined {
  const pipeline = container.pipelines.find(({ name }) => path === name || path === `${name}.value`);
  if (!pipeline) return undefined;
  const { ordering } = pipeline.plan as Pipeline;
  if (!ordering)
    throw illegalArgument(
      `${quote(pipeline.name)} is a ${pipeline.type}, and the only pipeline to order by is a bucket_script`,
    );
  const { paths, ...script } = ordering;
  return { ...script, variables: paths.map(([name, own]) => [name, resolveMeasure(own, container, used)]) };
}

export function byKeys(levels: number, descending: boolean = false): Criterion[] {
  return Array.from({ length: levels }, (_, level) => ({ by: "key", level, descending }));
}

/** The criteria of an `order` option, for buckets with this many keys. Ties go by key, ascending unless it says otherwise. */
export function parseOrder(
  given: readonly Record<string, unknown>[] | undefined,
  levels: number,
  context: AggregationContext,
): { order: Criterion[]; orderedBy: Aggregation[] } {
  const place = inside(context.place, "order");
  const order: Criterion[] = [];
  const orderedBy: Aggregation[] = [];
  let keys: Criterion[] | undefined;
  for (const entry of given?.length ? given : [{ _count: "desc" }]) {
    // As in Elasticsearch, the last entry of an object wins.
    const [path, word] = entriesOf(entry).at(-1) ?? [];
    if (path === undefined) throw illegalArgument(`${place}: a criterion is empty`);
    const descending = check(direction, word, inside(place, path)) === "desc";
    if (path === "_key" || path === "_term") {
      keys ??= byKeys(levels, descending);
      continue;
    }
    const children = context.children();
    const criterion = at(inside(place, path), (): Criterion => {
      if (path === "_count") return { by: "count", descending };
      const script = scriptNamed(path, children, orderedBy);
      return script
        ? { by: "script", descending, script }
        : { by: "measure", descending, measure: resolveMeasure(path, children, orderedBy) };
    });
    if (!keys) order.push(criterion);
  }
  return { order: [...order, ...(keys ?? byKeys(levels))], orderedBy };
}
