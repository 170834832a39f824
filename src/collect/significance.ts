import { at } from "../errors.js";
import { type Address, NONE } from "../memory/kernels.js";
import type { Slab } from "../memory/scratch.js";
import type { Workspace } from "../scan/workspace.js";
import { BucketTable, type LevelState } from "./bucket-table.js";
import { localState, type Partial } from "./collector.js";
import { addCounts, type StoredCounts } from "./fold-counts.js";
import { type Heuristic, scoreFor } from "./heuristics.js";
import type { Counts } from "./results.js";
import { isWide, type Level, type TermKeys } from "./specs.js";
import type { TopState } from "./top-collector.js";

/** Each term's count in the background: from counting it, or, for a few terms, from the dictionaries one by one. */
export type Background =
  | { from: "partials"; level: Level; partials: Partial<TopState>[]; stored: StoredCounts }
  | { from: "dictionaries"; keys: TermKeys };

export interface Significance {
  heuristic: Heuristic;
  background: Background;
  backgroundSize: number;
  /** The documents in each parent bucket. */
  subsetSizes: Counts;
  place: string;
}

/** Adds the background count of each of a block of 64-bit keys to `out`. */
type AddCounts = (keys: Address, count: number, out: Float64Array) => void;

function fromDictionaries(space: Workspace, { column, map: index, missing }: TermKeys): AddCounts[] {
  const { parts } = space.scope.maps[index];
  const gap = missing?.gap ? missing.key : Infinity;
  return space.segments().flatMap((segment, s): AddCounts | [] => {
    const dictionary = segment.columns.get(column)?.dictionary;
    if (!dictionary) return [];
    const stored = segment.unsigned(dictionary.counts, dictionary.countWidth, dictionary.size);
    return (keys, count, out) => {
      space.work.terms += count;
      for (let i = 0; i < count; i++) {
        const key = space.arena.u32[(keys >>> 2) + i * 2];
        const ord =
          key === gap
            ? -1
            : segment.arena.kernels.segmentOrd(parts[s].deltas, parts[s].size, key > gap ? key - 1 : key);
        if (ord >= 0) out[i] += stored[ord];
      }
    };
  });
}

type Counted = Extract<Background, { from: "partials" }>;

function fromPartials(space: Workspace, { level, partials, stored }: Counted): AddCounts[] {
  const { u32 } = space.arena;
  const ords = space.buffer(4);
  const lanes = partials.map((partial) => localState(space, partial));
  const states = lanes.flatMap(({ collector }) =>
    collector ? [collector as { table: LevelState[]; counts: Slab }] : [],
  );
  const locals = lanes.flatMap((lane) => lane.locals);
  const count = level.keys.size;
  if (stored.totals?.arena === space.arena.id) {
    states.push({ table: [{ count, first: 0 }], counts: { address: stored.totals.address, bytes: count * 4 } });
  } else if (locals.length > 0 || stored.segments.some(Boolean)) {
    const counts = { address: space.scratch.filled(count * 4), bytes: count * 4 };
    addCounts(space, { keys: level.keys as TermKeys, stored, locals }, counts.address, 0, count);
    states.push({ table: [{ count, first: 0 }], counts });
  }
  return states.map((state): AddCounts => {
    const table = new BucketTable(space, [level], state.table);
    return (keys, count, out) => {
      if (!isWide(level.keys)) space.kernels.keysToOrds(keys, count, 0n, ords);
      const ids = table.find(0, 0, isWide(level.keys) ? keys : ords, count);
      for (let i = 0; i < count; i++) {
        const id = ids ? u32[(ids >>> 2) + i] : 0;
        if (id !== NONE) out[i] += u32[(state.counts.address >>> 2) + id];
      }
    };
  });
}

/** Scores blocks of buckets against the background. */
export class Scorer {
  readonly scores: Float64Array;
  readonly backgroundCounts: Float64Array;
  private readonly space: Workspace;
  private readonly spec: Significance;
  private readonly sources: AddCounts[];

  constructor(space: Workspace, spec: Significance) {
    const { background } = spec;
    this.space = space;
    this.spec = spec;
    this.scores = space.arena.view(Float64Array, space.buffer(8), space.blockDocs);
    this.backgroundCounts = new Float64Array(space.blockDocs);
    this.sources =
      background.from === "partials" ? fromPartials(space, background) : fromDictionaries(space, background.keys);
  }

  /** `counts` are doubles, and `parents` is 0 when there is only one. */
  score({ keys, counts, parents, count }: { keys: Address; counts: Address; parents: Address; count: number }): void {
    const { scores, backgroundCounts, spec } = this;
    const { u32, f64 } = this.space.arena;
    const score = scoreFor(spec.heuristic);
    backgroundCounts.fill(0, 0, count);
    for (const add of this.sources) add(keys, count, backgroundCounts);
    at(spec.place, () => {
      for (let i = 0; i < count; i++) {
        const subsetSize = spec.subsetSizes[parents ? u32[(parents >>> 2) + i] : 0];
        scores[i] = score(f64[(counts >>> 3) + i], subsetSize, backgroundCounts[i], spec.backgroundSize);
      }
    });
  }
}
