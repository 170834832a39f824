import { Batcher, LONG_BLOCKS, type Sink } from "../../scan/batch.js";
import type { Visit, Workspace } from "../../scan/workspace.js";
import { readsInPlace } from "../metrics/moments.js";
import { type CountRange, countsInPlace } from "../segment-counts.js";
import type { CollectorSpec } from "../specs.js";
import { Cube } from "./cube.js";
import { type Grid, gridOf } from "./dimensions.js";
import { type Needs, needsOf } from "./needs.js";
import { MAX_PACKED_CELLS } from "./packer.js";

/** For a single column that is not packed. */
const MAX_CELLS = 2 ** 20;
/** Making and finishing a cube costs about as much as this many cells do. */
const CUBE_COST = 4096;
/** Below this share of hits, listing them costs less than going through every document. */
const MIN_HIT_SHARE = 0.2;
/** Or below this, where one key is only counted. */
const MIN_COUNTED_SHARE = 0.75;

/** About how many rows a lane can expect: from what is left of a segment, and from all the segments. */
export interface Prospect {
  segment: number;
  all: number;
}

function fits({ dimensions, size }: Grid, { metrics }: Needs): boolean {
  const [only, other] = dimensions;
  const isWideColumn = !other && only?.kind === "column" && only.column.width === 4;
  // Counting alone is as fast without a cube, which a large one has to make up for.
  return only !== undefined && size <= (isWideColumn && metrics.length > 0 ? MAX_CELLS : MAX_PACKED_CELLS);
}

/** Collects an aggregation through cubes, one after another. Each lasts for as long as its cells keep their meaning. */
export class Cubes {
  private readonly space: Workspace;
  private readonly needs: Needs | undefined;
  private readonly openSink: (visit: Visit) => Sink;
  private readonly minShare: number;
  private batcher: Batcher | undefined;
  private current: { cube: Cube; meaning: string } | undefined;

  constructor(space: Workspace, spec: CollectorSpec, openSink: (visit: Visit) => Sink) {
    this.space = space;
    this.needs = needsOf(spec);
    this.openSink = openSink;
    this.minShare = spec.kind === "buckets" && countsInPlace(spec) ? MIN_COUNTED_SHARE : MIN_HIT_SHARE;
    space.flushes.push(() => this.finish());
  }

  /** Undefined where the documents are better collected one by one. */
  open(visit: Visit, prospect: Prospect, isStored: boolean): CountRange | undefined {
    const { space, needs } = this;
    const { cubeRows } = space.scope;
    const isDense = cubeRows === 0 || visit.rows >= visit.segment.maxDoc * this.minShare;
    const grid =
      isDense &&
      needs?.metrics.every((spec) => readsInPlace(visit, spec)) &&
      gridOf(space, visit, needs, MAX_PACKED_CELLS);
    const meaning = grid ? `${isStored}${grid.meaning}` : "";
    if (meaning !== this.current?.meaning) this.finish();
    if (!grid || !needs || !fits(grid, needs)) return undefined;
    if (!this.current) {
      if ((grid.isCommon ? prospect.all : prospect.segment) < (grid.size + CUBE_COST) * cubeRows) return undefined;
      const counted = isStored && needs.keys.length === 1;
      this.current = { cube: new Cube(space.part(LONG_BLOCKS), { visit, grid }, { needs, counted }), meaning };
    }
    return this.current.cube.open({ visit, grid });
  }

  private finish(): void {
    if (!this.current) return;
    this.batcher ??= new Batcher(this.space);
    this.current.cube.finish(this.openSink, this.batcher);
    this.current = undefined;
  }
}
