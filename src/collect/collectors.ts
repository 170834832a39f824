import type { Workspace } from "../scan/workspace.js";
import { BucketCollector } from "./bucket-collector.js";
import type { Collector } from "./collector.js";
import { HitsCollector } from "./hits/hits-collector.js";
import { LinksCollector } from "./joins/links.js";
import { DistinctCollector } from "./metrics/distinct.js";
import { MomentsCollector } from "./metrics/moments.js";
import { QuantilesCollector } from "./metrics/quantiles.js";
import { WeightedCollector } from "./metrics/weighted.js";
import type { CollectorSpec } from "./specs.js";

type Collectors = {
  [Kind in CollectorSpec["kind"]]: (
    space: Workspace,
    spec: Extract<CollectorSpec, { kind: Kind }>,
    state: never,
  ) => Collector;
};

const COLLECTORS: Collectors = {
  buckets: (space, spec, state) => new BucketCollector(space, spec, { state, collectorFor }),
  hits: (space, spec, state) => new HitsCollector(space, spec, state),
  links: (space, spec, state) => new LinksCollector(space, spec, state),
  moments: (space, spec, state) => new MomentsCollector(space, spec, state),
  weighted: (space, spec, state) => new WeightedCollector(space, spec, state),
  distinct: (space, spec, state) => new DistinctCollector(space, spec, state),
  quantiles: (space, spec, state) => new QuantilesCollector(space, spec, state),
};

/** A new collector, or one that goes on from `state`. */
export function collectorFor(space: Workspace, spec: CollectorSpec, state?: unknown): Collector {
  return COLLECTORS[spec.kind](space, spec as never, state as never);
}
