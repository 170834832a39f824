import { MAX_LONG, MIN_LONG } from "../../mapping/field.js";
import { fromSortableKey } from "../../mapping/numbers.js";
import type { Address } from "../../memory/kernels.js";
import { type Batch, docsAt } from "../../scan/batch.js";
import { columnOf, type Visit, type Workspace } from "../../scan/workspace.js";
import { ZONE_VALUES } from "../../segment/layout.js";
import type { Column } from "../../segment/segment.js";
import { keptWords } from "../keys/word-keys.js";
import type { FieldSortKey, SortKey } from "./hit-specs.js";

/** The rows of a batch whose first criterion may be from `best` to `worst`. Undefined when there is none. */
type Narrow = (batch: Batch, best: bigint, worst: bigint) => Batch | undefined;

/** Stored values from the first to the second. They are bigints where a column holds 64-bit integers. */
type Stored = [low: number, high: number] | [low: bigint, high: bigint];

const clamp = (value: bigint, low: bigint, high: bigint): bigint => (value < low ? low : value > high ? high : value);

function storedNumbers(column: Column, low: bigint, high: bigint): Stored {
  const { min, max, base } = column;
  if (typeof min === "number" || typeof max === "number") {
    const [from, to] = [fromSortableKey(low), fromSortableKey(high)];
    return [Number.isNaN(from) ? -Infinity : from, Number.isNaN(to) ? Infinity : to];
  }
  const [from, to] = [clamp(low, min, max + 1n) - base, clamp(high, min - 1n, max) - base];
  return column.width === 8 ? [from, to] : [Number(from), Number(to)];
}

/**
 * The fast way to reject rows when all are in one bucket. It turns the bounds into the segment's own stored values, and
 * compares those where they lie, with vectors or a zone at a time, so that only a row that passes has its keys made.
 */
export class Contenders {
  private readonly space: Workspace;
  private readonly key: FieldSortKey;
  private readonly mask: Address;
  private readonly rows: Address;
  private readonly gathered: Address;

  private constructor(space: Workspace, key: FieldSortKey) {
    this.space = space;
    this.key = key;
    [this.mask, this.rows, this.gathered] = [space.buffer(1 / 8), space.buffer(4), space.buffer(8)];
  }

  static for(space: Workspace, key: SortKey | undefined): Contenders | undefined {
    return key?.kind === "field" && key.nested.length === 0 ? new Contenders(space, key) : undefined;
  }

  open(visit: Visit): Narrow | undefined {
    const { key } = this;
    const column = columnOf(visit, key.column);
    const translate = column && !column.starts ? this.translator(visit, column) : undefined;
    if (!column || !translate) return undefined;
    let known: { best: bigint; worst: bigint; stored: Stored; takesMissing: boolean } | undefined;
    return (batch, best, worst) => {
      if (known?.best !== best || known.worst !== worst) {
        const [low, high] = key.descending ? [~worst, ~best] : [best, worst];
        const stored = translate(clamp(low, MIN_LONG, MAX_LONG), clamp(high, MIN_LONG, MAX_LONG));
        known = {
          best,
          worst,
          stored,
          takesMissing: column.present !== 0 && low <= key.missing && key.missing <= high,
        };
      }
      return known.takesMissing ? batch : this.narrow(batch, column, known.stored);
    };
  }

  private translator(visit: Visit, column: Column): ((low: bigint, high: bigint) => Stored) | undefined {
    const { values } = this.key;
    if (!("map" in values)) {
      const asStored = values.doubles !== (column.storage === "integer") && values.reading !== "nanos";
      return asStored ? (low, high) => storedNumbers(column, low, high) : undefined;
    }
    const { valueCount, parts } = this.space.scope.maps[values.map];
    const { deltas, size, subset } = parts[visit.index];
    if (subset || size === 0 || keptWords(this.space, values.map)) return undefined;
    const termsUpTo = (key: bigint): number =>
      this.space.kernels.ceilOrd(deltas, size, Number(clamp(key >> 2n, 0n, BigInt(valueCount))));
    return (low, high) => [termsUpTo(low - 1n) + 1, termsUpTo(high)];
  }

  private narrow(batch: Batch, column: Column, [low, high]: Stored): Batch | undefined {
    const { space, mask, rows, gathered } = this;
    const { kernels } = space;
    const { docs, first, count } = batch;
    if (low > high || this.outsideZones(batch, column, low, high)) return undefined;
    let { encoding } = column;
    const values = docs ? gathered : column.values + first * column.width;
    if (docs && encoding < 0) kernels.readDoubles(column.values, encoding, docs, 0, count, 0, gathered);
    else if (docs && encoding === 8) kernels.readKeys(column.values, 8, docs, 0, count, 0n, gathered);
    else if (docs) kernels.readOrds(column.values, encoding, docs, 0, count, 0, gathered);
    if (docs && encoding !== 8) encoding = encoding < 0 ? -8 : 4;

    if (typeof low === "bigint") kernels.longRangeBits(values, count, low, high as bigint, mask);
    else if (encoding < 0) kernels.floatRangeBits(values, encoding, count, low, high as number, mask);
    else kernels.rangeBits(values, encoding, count, low, (high as number) - low, mask);
    const kept = kernels.listBits(mask, 0, count, true, 0, rows, count);
    if (kept === count) return batch;
    return kept === 0 ? undefined : { docs: docsAt(space, batch, rows, kept, rows), first: 0, parents: 0, count: kept };
  }

  private outsideZones({ docs, first, count }: Batch, column: Column, low: Stored[0], high: Stored[1]): boolean {
    if (docs || !column.zones) return false;
    const zones = column.encoding === 8 ? this.space.arena.i64 : this.space.arena.f64;
    for (let zone = Math.floor(first / ZONE_VALUES); zone * ZONE_VALUES < first + count; zone++) {
      const at = column.zones / 8 + zone * 2;
      if (zones[at + 1] >= low && zones[at] <= high) return false;
    }
    return true;
  }
}
