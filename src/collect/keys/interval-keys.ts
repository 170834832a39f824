import { sortableKey } from "../../mapping/numbers.js";
import { type Address, NONE } from "../../memory/kernels.js";
import { type Batch, type Emit, gather, Picker, parentsAt } from "../../scan/batch.js";
import { isSafe, NumberReader } from "../../scan/number-reader.js";
import { columnOf, type Workspace } from "../../scan/workspace.js";
import { FLOAT64, ZONE_VALUES } from "../../segment/layout.js";
import type { Column } from "../../segment/segment.js";
import { type IntervalKeys, isWide, type PieceKeys } from "../specs.js";
import { type KeyReader, RepeatFilter } from "./key-reader.js";

function keeping(space: Workspace, spec: PieceKeys): (emit: Emit) => Emit {
  if (!spec.keep) return (emit) => emit;
  const [low, high] = spec.keep;
  if (low > high) return () => () => {};
  const picker = new Picker(space, isWide(spec) ? 8 : 4);
  if (!isWide(spec)) return (emit) => picker.between(low, high, emit);
  const [first, last] = [sortableKey(low + 0), sortableKey(high + 0)];
  return (emit) =>
    picker.filter((keys, _rows, count) => space.kernels.longRangeBits(keys, count, first, last, picker.mask), emit);
}

function hasPlainZones(column: Column, { field }: PieceKeys): boolean {
  return (
    column.zones !== 0 &&
    !column.starts &&
    !column.present &&
    column.encoding !== 8 &&
    field.reading === "plain" &&
    isSafe(column)
  );
}

function indexesAscend({ pieces }: PieceKeys): boolean {
  const firsts = pieces.subarray((pieces.length / 4) * 3);
  return firsts.every((first, i) => i === 0 || first >= firsts[i - 1]);
}

/** Bounds of the indexes that a column's values have. */
export function indexRange(space: Workspace, spec: PieceKeys, column: Column): [lowest: number, highest: number] {
  if (spec.field.reading !== "plain" || !indexesAscend(spec)) return [0, spec.size - 1];
  const { scratch } = space;
  const [ends, out] = [scratch.copy(Float64Array.of(Number(column.min), Number(column.max))), scratch.alloc(16)];
  space.kernels.pieceIndexes(ends, 2, scratch.copy(spec.pieces), spec.pieces.length / 4, 0, 0, true, out);
  // A sortable double that is not negative is the double itself. Documents that are no hits may lie outside the pieces.
  const [lowest, highest] = space.arena
    .view(Float64Array, out, 2)
    .map((index) => (index > 0 ? Math.min(index, spec.size - 1) : 0));
  return [lowest, highest];
}

/** The bucket of a histogram that each value falls in. */
export function pieceKeyReader(space: Workspace, spec: PieceKeys): KeyReader {
  const wide = isWide(spec);
  const reader = new NumberReader(space, spec.field);
  const repeats = new RepeatFilter(space, wide);
  const keep = keeping(space, spec);
  const pieces = space.scratch.copy(spec.pieces);
  const spans = spec.spans ? space.scratch.copy(spec.spans) : 0;
  const parents = spans && space.buffer(4);
  const out = space.buffer(8);
  const ends = space.scratch.alloc(32);
  const ascends = indexesAscend(spec);

  /** Data in time order has whole zones in one bucket, which their least and greatest value tell without reading the rest. */
  const sharedIndex = ({ zones, base }: Column, { docs, first, count }: Batch): number | undefined => {
    const { f64, u32 } = space.arena;
    const zone = Math.floor(first / ZONE_VALUES);
    if (docs || !ascends || first + count > (zone + 1) * ZONE_VALUES) return undefined;
    for (const end of [0, 1]) f64[(ends >>> 3) + end] = f64[(zones >>> 3) + zone * 2 + end] + Number(base);
    space.kernels.pieceIndexes(ends, 2, pieces, spec.pieces.length / 4, 0, 0, false, out);
    return u32[out >>> 2] === u32[(out >>> 2) + 1] ? u32[out >>> 2] : undefined;
  };

  return {
    open: (visit, emit) =>
      repeats.open(visit, spec.field.column, keep(emit), (next) => {
        const known = visit.summary?.arrays.get(spec);
        if (known)
          return ({ docs, first, count }) => {
            space.kernels.readOrds(known, 4, docs, first, count, 0, out);
            next(out, 0, count);
          };
        let current: Batch;
        const index: Emit = (values, rows, count) => {
          const owners = spans && parentsAt(space, current, rows, count, parents);
          space.kernels.pieceIndexes(values, count, pieces, spec.pieces.length / 4, spans, owners, wide, out);
          next(out, rows, count);
        };
        const read = reader.openDoubles(visit, index, spec.missing);
        const column = columnOf(visit, spec.field.column);
        const zoned = column && !spans && !wide && hasPlainZones(column, spec) ? column : undefined;
        return (batch) => {
          current = batch;
          const shared = zoned && sharedIndex(zoned, batch);
          if (shared === undefined) return read(batch);
          space.kernels.fill32(out, shared, batch.count);
          next(out, 0, batch.count);
        };
      }),
  };
}

/** The ranges that each value falls in, one layer of them after another. */
export function intervalKeyReader(space: Workspace, spec: IntervalKeys): KeyReader {
  const reader = new NumberReader(space, spec.field);
  const repeats = new RepeatFilter(space, false);
  const picker = new Picker(space, 4);
  const out = space.buffer(4);
  let standIns: Address = 0;
  const layers = spec.layers.map(({ bounds, labels }) => ({
    bounds: space.scratch.copy(bounds),
    length: bounds.length,
    labels: space.scratch.copy(labels),
  }));
  return {
    open(visit, emit) {
      const sinks = layers.map(({ bounds, length, labels }) =>
        repeats.open(visit, spec.field.column, picker.between(0, NONE - 1, emit), (next) => {
          const label: Emit = (values, rows, count) => {
            space.kernels.boundsReached(values, count, bounds, length, out);
            next(gather(space, labels, out, count, out), rows, count);
          };
          const known = visit.summary?.arrays.get(spec);
          if (!known) return reader.openDoubles(visit, label, spec.missing);
          standIns ||= space.buffer(8);
          return ({ docs, first, count }) => {
            space.kernels.readDoubles(known, FLOAT64, docs, first, count, 0, standIns);
            label(standIns, 0, count);
          };
        }),
      );
      return (batch) => {
        for (const sink of sinks) sink(batch);
      };
    },
  };
}
