import { type Address, wordsFor } from "../../memory/kernels.js";
import { emptySlab, type Slab } from "../../memory/scratch.js";
import { parentsAt, type Sink } from "../../scan/batch.js";
import { ValueWalker } from "../../scan/value-walker.js";
import { columnOf, type Visit, type Workspace } from "../../scan/workspace.js";
import type { StoredPart } from "../../segment/global-ordinals.js";
import type { TermKeys } from "../specs.js";

/** It pays once there are this many values for each term, and the bitsets stay in the cache. */
const [VALUES_PER_TERM, MAX_BYTES] = [0.5, 2 ** 22];
/** Clearing and walking a word costs about as much as translating one value, and turning to a bucket as this many. */
const VALUES_PER_BUCKET = 256;

/** Takes some global ordinals that a bucket has. */
type Mark = (bucket: number, globalOrds: Address, count: number) => void;

/** Each bucket's terms in one segment, as a bitset of its ordinals. A term is then translated once for a bucket, not for each value. */
export class LocalSets {
  private readonly space: Workspace;
  private readonly keys: TermKeys;
  private readonly buckets: { parents: number };
  private readonly mark: Mark;
  private readonly walker: ValueWalker;
  private readonly sets: Slab = emptySlab();
  private readonly ords: Address;
  private readonly ids: Address;
  private part: StoredPart | undefined;
  /** How many buckets have a bitset. */
  private used: number = 0;

  constructor(space: Workspace, keys: TermKeys, buckets: { parents: number }, mark: Mark) {
    this.space = space;
    this.keys = keys;
    this.buckets = buckets;
    this.mark = mark;
    this.walker = new ValueWalker(space);
    [this.ords, this.ids] = [space.buffer(4), space.buffer(4)];
    space.flushes.push(() => this.flush());
  }

  /** `openGlobal` translates each value, for where that costs less. */
  open(visit: Visit, openGlobal: () => Sink): Sink {
    const { space, keys, buckets, sets, ords, ids, walker } = this;
    const { kernels } = space;
    const column = columnOf(visit, keys.column);
    const part = space.scope.maps[keys.map].parts[visit.index];
    if (!column || !part.deltas || part.subset || visit.summary) return openGlobal();
    const values = (visit.rows * column.valueCount) / visit.segment.size(column.space);
    const words = wordsFor(part.size);
    const maxBuckets = Math.min(MAX_BYTES / 8 / words, values / (words + VALUES_PER_BUCKET));
    if (values < part.size * VALUES_PER_TERM) return openGlobal();
    let global: Sink | undefined;
    return (batch) => {
      // Below a hash the buckets grow in number as rows come.
      if (buckets.parents > maxBuckets) {
        global ??= openGlobal();
        return global(batch);
      }
      if (this.part !== part) this.flush();
      this.part = part;
      if (this.used < buckets.parents) {
        space.scratch.growZeroed(sets, buckets.parents * words * 8);
        this.used = buckets.parents;
      }
      walker.walk(column, batch, (positions, first, rows, count) => {
        kernels.readOrds(column.values, column.width, positions, first, count, -1, ords);
        kernels.markOrds(sets.address, words, parentsAt(space, batch, rows, count, ids), ords, count);
      });
    };
  }

  private flush(): void {
    const { space, part, ords } = this;
    const { kernels, blockDocs } = space;
    if (!part) return;
    const bytes = wordsFor(part.size) * 8;
    for (let bucket = 0; bucket < this.used; bucket++) {
      const bits = this.sets.address + bucket * bytes;
      for (let next = 0; next < part.size; ) {
        const count = kernels.listBits(bits, next, part.size, true, 0, ords, blockDocs);
        next = count < blockDocs ? part.size : space.arena.u32[(ords >>> 2) + count - 1] + 1;
        kernels.mapOrds(part.deltas, ords, count);
        this.mark(bucket, ords, count);
      }
    }
    kernels.fillBytes(this.sets.address, 0, this.used * bytes);
    this.used = 0;
  }
}
