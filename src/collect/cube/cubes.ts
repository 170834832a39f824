import type { Sink } from "../../scan/batch.js";
import type { Visit, Workspace } from "../../scan/workspace.js";
import type { CountRange } from "../segment-counts.js";
import type { CollectorSpec } from "../specs.js";
import { Cube } from "./cube.js";
import { type Needs, needsOf } from "./needs.js";

/** Collects an aggregation through a cube for each segment, one after another. */
export class Cubes {
  private readonly space: Workspace;
  private readonly needs: Needs | undefined;
  private readonly openSink: (visit: Visit) => Sink;
  private current: { cube: Cube; space: Workspace } | undefined;

  constructor(space: Workspace, spec: CollectorSpec, openSink: (visit: Visit) => Sink) {
    this.space = space;
    this.needs = needsOf(spec);
    this.openSink = openSink;
    space.flushes.push(() => this.finish());
  }

  /** Ends the last segment's cube. Undefined where this one gets none. */
  open(visit: Visit, { left, isStored }: { left: number; isStored: boolean }): CountRange | undefined {
    const { needs } = this;
    this.finish();
    if (!needs) return undefined;
    const space = this.space.part();
    const cube = Cube.open(space, visit, { needs, left, counted: isStored && needs.keys.length === 1 });
    if (!cube) return undefined;
    this.current = { cube, space };
    return (range) => cube.add(range);
  }

  private finish(): void {
    this.current?.cube.finish(this.openSink);
    this.current?.space.scratch.dispose();
    this.current = undefined;
  }
}
