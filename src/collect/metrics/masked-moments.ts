import { NumberReader, type NumberSpec } from "../../scan/number-reader.js";
import { columnOf, type Visit, type Workspace } from "../../scan/workspace.js";
import { FLOAT64, ZONE_VALUES } from "../../segment/layout.js";
import type { Column } from "../../segment/segment.js";
import type { Masked, MaskedSink } from "../collector.js";
import { Narrower } from "../masks.js";
import { fixedIntegers } from "./fixed-point.js";
import type { Cells } from "./moments.js";
import { COUNT, EXTREMES, SQUARES } from "./statistics.js";

/** Whether some documents are just those of whole zones, whose extremes are known. A zone does not tell -0 from 0. */
function fillsZones({ storage, zones, space }: Column, { segment }: Visit, { first, count }: Masked): boolean {
  const isWhole = first % ZONE_VALUES === 0 && (count % ZONE_VALUES === 0 || first + count === segment.size(space));
  return isWhole && zones !== 0 && storage === "integer";
}

/** How many hits most words of a mask stay within. Where nearly all have none, that is what to expect. */
function usualHits({ count, hits }: Masked): number {
  const mean = (hits * 64) / count;
  return mean < 0.25 ? 0 : Math.ceil(mean + Math.sqrt(mean * (1 - hits / count)) / 2);
}

/** Adds a single-valued column to one bucket's moments, straight from a bitset of documents. */
export class MaskedMoments {
  private readonly space: Workspace;
  private readonly field: NumberSpec;
  private readonly cells: Cells;
  private readonly reader: NumberReader;
  private readonly narrower: Narrower;

  constructor(space: Workspace, field: NumberSpec, cells: Cells) {
    this.space = space;
    this.field = field;
    this.cells = cells;
    this.reader = new NumberReader(space, field);
    this.narrower = new Narrower(space);
  }

  open(visit: Visit): MaskedSink {
    const { space, cells, narrower } = this;
    const column = columnOf(visit, this.field.column) as Column;
    const doubles = this.reader.doubles(column);
    const form = cells.parts & (EXTREMES | SQUARES) ? undefined : fixedIntegers(column);
    const maxSummed = form ? 2 ** form.countBits : 0;
    return (bucket, documents) => {
      const own = column.present ? narrower.to(column.present, documents) : documents;
      const { first, count, hits } = own;
      if (cells.parts === COUNT) cells.addTo(bucket, 0, hits);
      else if (hits < count) this.addPicked(bucket, column, own);
      else if (count <= maxSummed) cells.addStoredTo(bucket, column, first, count);
      else if (!(cells.parts & ~EXTREMES) && fillsZones(column, visit, own)) this.addZones(bucket, column, own);
      else if (column.encoding === FLOAT64) cells.addTo(bucket, doubles(0, first, count), count);
      else space.eachBlock(count, (from, rows) => cells.addTo(bucket, doubles(0, first + from, rows), rows));
    };
  }

  private addPicked(bucket: number, { values, encoding, width, base }: Column, documents: Masked): void {
    const { first, count, mask, hits } = documents;
    const usual = usualHits(documents);
    this.space.temporarily((hits + usual + 4) * 8, (picked) => {
      this.space.kernels.pickDoubles(values + first * width, encoding, mask, count, Number(base), usual, picked);
      this.cells.addTo(bucket, picked, hits);
    });
  }

  private addZones(bucket: number, { zones, encoding, base }: Column, { first, count }: Masked): void {
    const { f64, i64 } = this.space.arena;
    const [start, ends] = [zones / 8 + (first / ZONE_VALUES) * 2, Math.ceil(count / ZONE_VALUES) * 2];
    this.space.temporarily(ends * 8, (out) => {
      for (let end = 0; end < ends; end++)
        f64[(out >>> 3) + end] = encoding === 8 ? Number(i64[start + end] + base) : f64[start + end] + Number(base);
      this.cells.addTo(bucket, out, ends);
    });
  }
}
