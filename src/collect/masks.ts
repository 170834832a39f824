import { sumOf } from "../memory/arrays.js";
import { type Address, wordsFor } from "../memory/kernels.js";
import { emptySlab, type Slab } from "../memory/scratch.js";
import type { Visit, Workspace } from "../scan/workspace.js";
import type { Masked, MaskedSink } from "./collector.js";
import type { CountRange } from "./segment-counts.js";
import { type CollectorSpec, hasChildren } from "./specs.js";

/** Under this share of hits, listing them once costs less than going through their bits for each filter and metric. */
const MIN_HIT_SHARE = 1 / 16;

export function hasManyHits({ rows, segment }: Visit): boolean {
  return rows >= segment.maxDoc * MIN_HIT_SHARE;
}

/** Narrows masked documents to those that another bitset has too. */
export class Narrower {
  private readonly space: Workspace;
  private readonly both: Slab = emptySlab();

  constructor(space: Workspace) {
    this.space = space;
  }

  /** The result holds until the next call. */
  to(bits: Address, { first, count, mask, hits }: Masked): Masked {
    const { kernels, scratch } = this.space;
    let own = bits + first / 8;
    if (hits < count) {
      const words = wordsFor(count);
      scratch.grow(this.both, words * 8);
      kernels.copyBytes(this.both.address, own, words * 8);
      own = this.both.address;
      kernels.andBits(own, mask, words);
    }
    return { first, count, mask: own, hits: kernels.countBits(own, 0, count) };
  }
}

/** Whether the buckets of filters overlap so much that one pass through a cube costs less than a pass for each. */
export function overlapsMuch({ scope }: Workspace, spec: CollectorSpec, { index, rows }: Visit): boolean {
  const keys = spec.kind === "buckets" && hasChildren(spec) ? spec.levels[0].keys : undefined;
  return keys?.kind === "sets" && sumOf(keys.sets, (set) => scope.docSets[set].counts[index]) > rows;
}

/** Collects filters and metrics at the top of a request straight from the bitsets. Undefined where it cannot, or does not pay. */
export function byMasks(
  { kernels, work }: Workspace,
  visit: Visit,
  open: () => MaskedSink | undefined,
): CountRange | undefined {
  const sink = hasManyHits(visit) ? open() : undefined;
  if (!sink) return undefined;
  return ({ bits, from, to }) => {
    const hits = bits ? kernels.countBits(bits, from, to) : to - from;
    work.documents += hits;
    if (hits > 0) sink(0, { first: from, count: to - from, mask: bits + from / 8, hits });
  };
}
