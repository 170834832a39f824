import type { OrderScript } from "../../collect/selection.js";
import { at, illegalArgument, quote } from "../../errors.js";
import { setOwn } from "../../schema.js";
import type { AggregationContext, Bucket, Container, MetricPlan, Named, PipelinePlan } from "../definition.js";

/** The values of a response that paths can name. Without `read`, each is the property of its name. */
export interface Readable extends Pick<MetricPlan, "names" | "output"> {
  read?(response: Bucket, output: number): unknown;
}

export interface Pipeline extends PipelinePlan {
  /** Absent for one that only drops or reorders buckets. */
  values?: Readable;
  /** Resolves its paths once its siblings are known. `reads` gains the sibling pipelines that must run first. */
  link(siblings: Container, reads: Named<PipelinePlan>[]): void;
  /** For a `bucket_script`, which buckets can be ordered by. */
  ordering?: Omit<OrderScript, "variables"> & { paths: [name: string, path: string][] };
}

/** Adds a pipeline's response to a bucket. */
export function putResponse(bucket: Bucket, { name, self: { meta } }: AggregationContext, response: Bucket): void {
  setOwn(bucket, name, meta ? { ...response, meta } : response);
}

/** Links a container's pipelines, and orders them so that each runs after those that it reads. */
export function linkPipelines(container: Container): void {
  const ordered = new Set<Named<PipelinePlan>>();
  const visit = (pipeline: Named<PipelinePlan>, waiting: readonly Named<PipelinePlan>[]): void => {
    if (ordered.has(pipeline)) return;
    if (waiting.includes(pipeline))
      throw illegalArgument(`${pipeline.place}: its buckets_path leads back to ${quote(pipeline.name)} itself`);
    const reads: Named<PipelinePlan>[] = [];
    at(`${pipeline.place}.${pipeline.type}`, () => (pipeline.plan as Pipeline).link(container, reads));
    for (const read of reads) visit(read, [...waiting, pipeline]);
    ordered.add(pipeline);
  };
  for (const pipeline of container.pipelines) visit(pipeline, []);
  container.pipelines = [...ordered];
}
