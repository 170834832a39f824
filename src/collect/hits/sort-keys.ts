import type { Address } from "../../memory/kernels.js";
import { emptySlab, type Slab } from "../../memory/scratch.js";
import { type Batch, type Emit, parentsAt, type Sink } from "../../scan/batch.js";
import { NumberReader } from "../../scan/number-reader.js";
import { columnOf, type Visit, type Workspace } from "../../scan/workspace.js";
import type { Column } from "../../segment/segment.js";
import { descend } from "../joins/nested-moves.js";
import { keptWords, termKeyReader } from "../keys/word-keys.js";
import { type FieldSortKey, positionOf, SORT_MODES, type SortKey } from "./hit-specs.js";

/** Gives each row of a batch one key. They hold until the next call. */
type ReadKeys = (batch: Batch) => Address;

export type SortKeyReader = (visit: Visit) => ReadKeys;

function positionReader(space: Workspace): SortKeyReader {
  const { kernels } = space;
  const [out, listed] = [space.buffer(8), space.buffer(4)];
  return ({ index }) => {
    const base = positionOf(index, 0);
    return ({ docs, first, count }) => {
      if (!docs) kernels.sequence(listed, first, count);
      kernels.readKeys(docs || listed, 4, 0, 0, count, base, out);
      return out;
    };
  };
}

/** Emits the key of every value of a batch's documents. */
function valueReader(space: Workspace, { column, values }: FieldSortKey): (visit: Visit, emit: Emit) => Sink {
  if ("map" in values) {
    const size = space.scope.maps[values.map].valueCount;
    const terms = termKeyReader(space, { kind: "terms", column, map: values.map, size });
    const keys = space.buffer(8);
    return (visit, emit) =>
      terms.open(visit, (ords, rows, count) => {
        space.kernels.termSortKeys(ords, count, keys);
        emit(keys, rows, count);
      });
  }
  const numbers = new NumberReader(space, { column, reading: values.reading });
  return (visit, emit) =>
    numbers.open(visit, (of: Column) => (values.doubles ? numbers.sortableDoubles(of) : numbers.integers(of)), emit);
}

/** Reads a field's values, and makes one key of those that a document has, directly or in its nested objects. */
class FieldKeyReader {
  private readonly space: Workspace;
  private readonly key: FieldSortKey;
  private readonly values: ReturnType<typeof valueReader>;
  private readonly descents: ReturnType<typeof descend>[];
  private readonly out: Address;
  private readonly listed: { rows: Slab; keys: Slab } = { rows: emptySlab(), keys: emptySlab() };
  private readonly ownRows: Address;
  private readonly valueRows: Address;

  constructor(space: Workspace, key: FieldSortKey) {
    this.space = space;
    this.key = key;
    this.values = valueReader(space, key);
    this.descents = key.nested.map((descent) => descend(space, descent));
    [this.out, this.ownRows, this.valueRows] = [space.buffer(8), space.buffer(4), space.buffer(4)];
    space.kernels.sequence(this.ownRows, 0, space.blockDocs);
  }

  open(visit: Visit): ReadKeys {
    const { key, out } = this;
    const { kernels } = this.space;
    const column = columnOf(visit, key.column);
    if (column?.starts || key.nested.length > 0) return this.openSeveral(visit);
    const mayLack = !column || column.present || ("map" in key.values && keptWords(this.space, key.values.map));
    let all: Address = 0;
    const read = this.values(visit, (keys, rows, count) => {
      if (rows) kernels.scatter64(keys, rows, count, out);
      else all = keys;
    });
    return (batch) => {
      all = 0;
      if (mayLack) kernels.fill64(out, key.missing, batch.count);
      read(batch);
      return all || out;
    };
  }

  private openSeveral(visit: Visit): ReadKeys {
    const { space, key, out, listed } = this;
    const { kernels, scratch } = space;
    const numbers = "map" in key.values ? undefined : key.values;
    const doubles = numbers?.doubles === true;
    let total = 0;
    let objects: Batch;
    const list = this.values(visit, (keys, rows, count) => {
      scratch.grow(listed.rows, (total + count) * 4);
      scratch.grow(listed.keys, (total + count) * 8);
      kernels.copyBytes(
        listed.rows.address + total * 4,
        parentsAt(space, objects, rows, count, this.valueRows),
        count * 4,
      );
      kernels.copyBytes(listed.keys.address + total * 8, keys, count * 8);
      total += count;
    });
    const read = this.descents.reduceRight(
      (next: Sink, descent) => descent(visit, next),
      (batch) => {
        objects = batch;
        list(batch);
      },
    );
    const mode = SORT_MODES.indexOf(key.mode);
    return (batch) => {
      total = 0;
      // Each row is its own bucket, which is how a value finds its way back from an object.
      read({ ...batch, parents: this.ownRows });
      kernels.fill64(out, key.missing, batch.count);
      kernels.pickByMode(
        listed.rows.address,
        listed.keys.address,
        total,
        mode,
        doubles,
        numbers?.reading === "unsigned",
        out,
      );
      return out;
    };
  }
}

export function sortKeyReader(space: Workspace, key: SortKey): SortKeyReader {
  if (key.kind === "position") return positionReader(space);
  if (key.kind === "field") {
    const reader = new FieldKeyReader(space, key);
    return (visit) => reader.open(visit);
  }
  const zeros = space.scratch.filled(space.blockDocs * 8);
  return () => () => zeros;
}
