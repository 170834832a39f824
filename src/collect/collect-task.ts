import { sumAll } from "../memory/arrays.js";
import { Batcher, type Sink } from "../scan/batch.js";
import { type Host, type Lane, type LaneJob, type Turn, takeTurn } from "../scan/lane.js";
import type { Visit, Workspace } from "../scan/workspace.js";
import type { Prospect } from "./cube/cubes.js";
import { readerFor } from "./keys/readers.js";
import { PostingsRouter } from "./postings-router.js";
import { Router } from "./router.js";
import { RowSaver, savedBatch } from "./saved-rows.js";
import type { Route } from "./specs.js";
import { type RangeWork, type Top, type TopCollector, type TopState, topCollector } from "./top-collector.js";

/** A round's way from its input to what it collects: through the survivors of earlier rounds, to the new level. */
export type Step =
  { kind: "route"; route: Route; postings?: Uint32Array; save: boolean; steps: Step[] } | { kind: "collect"; top: Top };

/** What a lane has gathered. Both lists follow the steps, depth first. */
export interface Collected {
  partials: { state: TopState; weight: number }[];
  saved: number[][];
}

export interface CollectJob {
  lane: Lane;
  /** The set whose ranges the units are. Without one, they are saved blocks. */
  docSet: number | undefined;
  /** The rows to expect from each segment. */
  rows: Uint32Array;
  steps: Step[];
  /** The owner of saved rows, which outlive the round. */
  saveOwner: number;
  before: Collected | undefined;
}

type OpenStep = (visit: Visit, prospect: Prospect) => RangeWork;

function fanOut(sinks: readonly Sink[]): Sink {
  if (sinks.length === 1) return sinks[0];
  return (batch) => {
    for (const sink of sinks) sink(batch);
  };
}

function start(space: Workspace, job: CollectJob): LaneJob<Collected> {
  const collectors: TopCollector[] = [];
  const savers: RowSaver[] = [];

  const build = (step: Step): OpenStep => {
    if (step.kind === "collect") {
      const collector = topCollector(space, step.top, job.before?.partials[collectors.length].state);
      collectors.push(collector);
      return collector.open;
    }
    const { route, postings } = step;
    const router = postings ? new PostingsRouter(space, route, postings) : new Router(space, route, { readerFor });
    const saver = step.save ? new RowSaver(space, job.saveOwner, job.before?.saved[savers.length]) : undefined;
    if (saver) savers.push(saver);
    const inner = step.steps.map(build);
    return (visit, prospect) => {
      const sinks = [saver?.open(visit), ...inner.map((open) => open(visit, prospect).sink)];
      const sink = fanOut(sinks.filter((each) => each !== undefined));
      return router instanceof Router ? { sink: router.open(visit, sink) } : { range: router.open(visit, sink) };
    };
  };

  const steps = job.steps.map(build);
  const batcher = new Batcher(space);
  const docSet = job.docSet === undefined ? undefined : space.scope.docSets[job.docSet];
  const all = sumAll(job.rows) / job.lane.count;
  let current = -1;
  let works: RangeWork[] = [];
  let sink: Sink | undefined;

  const run = (index: number, from: number, to: number): void => {
    if (index !== current) {
      current = index;
      const segment = space.segment(index);
      const rows = job.rows[index];
      const prospect = { segment: docSet ? rows * (1 - from / segment.size(docSet.space)) : rows, all };
      works = steps.map((open) => open({ index, segment, rows }, prospect));
      const sinks = works.flatMap((work) => work.sink ?? []);
      sink = sinks.length > 0 ? fanOut(sinks) : undefined;
    }
    for (const { range } of works) range?.({ bits: docSet?.bits[index] ?? 0, from, to });
    if (!sink) return;
    if (docSet) batcher.feed({ bits: docSet.bits[index], from, to }, sink);
    else {
      space.work.documents += to;
      sink(savedBatch(space, from, to));
    }
  };
  const result = (): Collected => ({
    partials: collectors.map((collector) => collector.partial()),
    saved: savers.map(({ units }) => units),
  });
  return { run, result };
}

/** Collects one round's buckets and metrics over a lane's share of the documents. */
export function collect(job: CollectJob, host: Host): Turn<Collected> {
  return takeTurn(job.lane, host, (space) => start(space, job));
}
