import { arenaOf } from "../memory/arena.js";
import type { Address } from "../memory/kernels.js";
import type { Slab } from "../memory/scratch.js";
import type { Sink } from "../scan/batch.js";
import type { Visit, Workspace } from "../scan/workspace.js";
import type { MetricResult, Result } from "./results.js";

/** Where the buckets [from, to) of one partial go in another: through `map`, or else to their distance from `from`. */
export interface Mapping {
  from: number;
  to: number;
  map: Address;
}

/** A number that a bucket has: child by child along `path`, and there an output of a metric, or the document count. */
export interface Measure {
  path: number[];
  output: number;
}

/** Of `count` documents from `first` on, which is a multiple of 64, the `hits` that have a bit in `mask`. */
export interface Masked {
  first: number;
  count: number;
  /** Its first bit is that of `first`. It is not read where all are hits. */
  mask: Address;
  hits: number;
}

/** Takes documents that are all in one parent bucket. */
export type MaskedSink = (parent: number, documents: Masked) => void;

/** One node of a request at work. Its state lies in arrays indexed by the id of the parent bucket. */
export interface Collector<State = unknown> {
  /** Plain data, whose slabs lie in the arena. Another collector of the same spec can go on from it, or absorb it. */
  readonly state: State;
  /** Set by the buckets that it is collected under, if they are of the same pass. */
  parent?: Collector;
  /** Makes room for this many parent buckets. */
  reserve(parents: number): void;
  open(visit: Visit): Sink;
  /** For a collector that can do without a list of the documents. */
  openMasked?(visit: Visit): MaskedSink | undefined;
  absorb(source: State, mapping: Mapping): void;
  /** About how many rows a merge has to go through. */
  weight(): number;
  /** Writes a double for each of up to a block of parent ids. */
  measure(measure: Measure, ids: Address, count: number, out: Address): void;
  /** The final result for these parents, in this order. */
  result(ids: Address, count: number): Result;
}

/** A collector's state, as a lane left it. */
export interface Partial<State = unknown> {
  arena: number;
  state: State;
}

function isSlab(value: object): value is Slab {
  return "address" in value;
}

/** A partial's state with its slabs in this workspace's arena, since a kernel sees only one. */
export function localState<State>(space: Workspace, { arena, state }: Partial<State>): State {
  if (arena === space.arena.id) return state;
  const source = arenaOf(space.arenas, arena);
  const copy = (value: unknown): unknown => {
    if (typeof value !== "object" || value === null) return value;
    if (Array.isArray(value)) return value.map(copy);
    if (isSlab(value))
      return { address: space.store.copy(source.bytes(value.address, value.bytes)), bytes: value.bytes };
    return Object.fromEntries(Object.entries(value).map(([key, part]) => [key, copy(part)]));
  };
  return copy(state) as State;
}

/** Reads each of a metric's outputs for each parent. */
export function metricResult(
  space: Workspace,
  metric: Collector,
  parents: { ids: Address; count: number },
  empty: number[],
): MetricResult {
  const width = empty.length;
  const values = new Float64Array(parents.count * width);
  const out = space.buffer(8);
  const { f64 } = space.arena;
  space.eachBlock(parents.count, (from, count) => {
    for (let output = 0; output < width; output++) {
      metric.measure({ path: [], output }, parents.ids + from * 4, count, out);
      for (let i = 0; i < count; i++) values[(from + i) * width + output] = f64[(out >>> 3) + i];
    }
  });
  return { kind: "metric", values, empty: Float64Array.from(empty) };
}

/** Fills `out` from a function of the parent id. */
export function measureEach(
  { arena }: Workspace,
  ids: Address,
  count: number,
  out: Address,
  value: (id: number) => number,
): void {
  const { u32, f64 } = arena;
  for (let i = 0; i < count; i++) f64[(out >>> 3) + i] = value(u32[(ids >>> 2) + i]);
}
