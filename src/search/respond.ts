import type { Aggregation, Bucket, BucketPlan, Container } from "../aggregations/definition.js";
import { type BucketRows, type MetricResult, rowCount } from "../collect/results.js";
import { at } from "../errors.js";
import { longestRun } from "../memory/arrays.js";
import { setOwn } from "../schema.js";
import type { Execution } from "./execution.js";

/** How many buckets to make between looks at the clock. */
const STRIDE = 256;
const ATTACHED_STRIDE = 8192;

/** Builds the response column by column, from the leaves up, and lets the event loop have its turns meanwhile. */
export class Responder {
  private readonly execution: Execution;

  constructor(execution: Execution) {
    this.execution = execution;
  }

  async aggregations(root: Container): Promise<Bucket> {
    const top: Bucket[] = [{}];
    await this.addChildren(root, top);
    return applyPipelines(root, top)[0];
  }

  private async make(count: number, one: (index: number) => Bucket, stride: number = STRIDE): Promise<Bucket[]> {
    const made = new Array<Bucket>(count);
    for (let from = 0; from < count; from += stride) {
      fill(made, one, from, Math.min(count, from + stride));
      if (this.execution.shouldPause) await this.execution.pause();
    }
    return made;
  }

  private async addChildren({ children }: Container, buckets: readonly Bucket[]): Promise<void> {
    for (const child of children) {
      const responses = await this.respond(child, buckets.length);
      for (let from = 0; from < buckets.length; from += ATTACHED_STRIDE) {
        attach(child, { responses, buckets, from, to: Math.min(buckets.length, from + ATTACHED_STRIDE) });
        if (this.execution.shouldPause) await this.execution.pause();
      }
    }
  }

  /** An aggregation's response for each of its parents. */
  private async respond(aggregation: Aggregation, parents: number): Promise<Bucket[]> {
    const { plan } = aggregation;
    if (plan.kind === "metric") {
      const { values, empty } = aggregation.result as MetricResult;
      return this.make(parents, (parent) => plan.render(values, parent * empty.length));
    }
    const rows = aggregation.result as BucketRows;
    const longest = longestRun(rows.starts);
    if (aggregation.children.length === 0 && longest <= STRIDE * 4) {
      // A list of all the innermost buckets would cost the garbage collector as much as they do themselves.
      const wrapped = (parent: number): Bucket =>
        plan.wrap(applyPipelines(aggregation, bucketsOf(plan, rows, parent)), rows, parent);
      return this.make(parents, wrapped, Math.ceil((STRIDE * 4) / (longest + 4)));
    }
    const buckets = await this.make(rowCount(rows), (row) => plan.bucket(rows, row));
    await this.addChildren(aggregation, buckets);
    return this.make(parents, (parent) =>
      plan.wrap(applyPipelines(aggregation, buckets.slice(rows.starts[parent], rows.starts[parent + 1])), rows, parent),
    );
  }
}

// The loops stand apart from the async methods, which take the compiler much longer to optimise.
function fill(made: Bucket[], one: (index: number) => Bucket, from: number, to: number): void {
  for (let i = from; i < to; i++) made[i] = one(i);
}

function bucketsOf(plan: BucketPlan, rows: BucketRows, parent: number): Bucket[] {
  const first = rows.starts[parent];
  const buckets = new Array<Bucket>(rows.starts[parent + 1] - first);
  for (let i = 0; i < buckets.length; i++) buckets[i] = plan.bucket(rows, first + i);
  return buckets;
}

function attach(
  { name, role, meta }: Aggregation,
  { responses, buckets, from, to }: { responses: Bucket[]; buckets: readonly Bucket[]; from: number; to: number },
): void {
  for (let i = from; i < to; i++) {
    if (meta) responses[i].meta = meta;
    if (typeof role === "object") (buckets[i][name] as Bucket)[role.attachTo] = responses[i];
    else setOwn(buckets[i], name, responses[i]);
  }
}

function applyPipelines({ pipelines }: Container, buckets: Bucket[]): Bucket[] {
  if (pipelines.length === 0) return buckets;
  let current = buckets;
  for (const { plan, place } of pipelines) current = at(place, () => plan.apply(current));
  return current;
}
