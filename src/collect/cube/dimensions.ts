import type { Address } from "../../memory/kernels.js";
import { columnOf, type Visit, type Workspace } from "../../scan/workspace.js";
import type { Column } from "../../segment/segment.js";
import { indexRange } from "../keys/interval-keys.js";
import type { IntervalKeys, KeySpec, PieceKeys } from "../specs.js";
import type { Needs } from "./needs.js";

/** Something that gives each document of a segment exactly one digit below `size`. */
type Digits = { size: number } & (
  | { kind: "column"; name: string; column: Column }
  | { kind: "bits"; bits: Address }
  | { kind: "pieces"; spec: PieceKeys; lowest: number }
  | { kind: "intervals"; spec: IntervalKeys; column: Column; bounds: Float64Array }
);

export type Dimension = Digits & { stride: number };

/** How a segment's documents fall into cells: a cell's id is the sum of each digit times its stride. */
export interface Grid {
  dimensions: Dimension[];
  size: number;
  /** It is the same for two segments if their cells mean the same. */
  meaning: string;
  /** Whether that is likely for the segments to come. */
  isCommon: boolean;
}

/** Digits are packed as 16 bits. */
const MAX_PIECES = 2 ** 16;

function columnSize({ storage, dictionary, width, min, max }: Column): number {
  if (storage === "terms") return dictionary.size + 1;
  return storage === "integer" && width < 8 ? Number(BigInt(max) - BigInt(min)) + 1 : Infinity;
}

/** The buckets of a histogram that a segment's values reach, if each document has exactly one of them. */
function piecesOf(space: Workspace, spec: PieceKeys, column: Column): (Digits & { lowest: number }) | undefined {
  if (spec.size > MAX_PIECES || spec.spans || spec.keep || column.present) return undefined;
  const [lowest, highest] = indexRange(space, spec, column);
  return { kind: "pieces", size: highest - lowest + 1, spec, lowest };
}

/** The stretches between the ends of some ranges, if each document has exactly one of them. */
function stretchesOf(spec: IntervalKeys, column: Column): Digits | undefined {
  if (column.present) return undefined;
  const bounds = Float64Array.from(new Set(spec.layers.flatMap((layer) => [...layer.bounds]))).sort();
  return { kind: "intervals", size: bounds.length + 1, spec, column, bounds };
}

/** What tells a segment's documents apart, for these needs. Undefined where a document can have several values. */
export function gridOf(space: Workspace, visit: Visit, needs: Needs, maxCells: number): Grid | undefined {
  // Stored values need no comparing, so ranges get digits of their own only where those make too many cells.
  const grid = gridWith(space, visit, needs, false);
  const isCoarser = grid && grid.size > maxCells && needs.keys.some(({ kind }) => kind === "intervals");
  return isCoarser ? gridWith(space, visit, needs, true) : grid;
}

function gridWith(space: Workspace, visit: Visit, { keys, metrics }: Needs, stretches: boolean): Grid | undefined {
  const found = new Map<unknown, Digits>();
  let meaning = "";
  let isCommon = true;
  const addBits = (bits: Address, without: string = "all"): void => {
    if (bits) found.set(bits, { kind: "bits", size: 2, bits });
    meaning += ` ${bits ? [...found.keys()].indexOf(bits) : without}`;
  };
  const addColumn = (spec: KeySpec, name: string, column: Column): void => {
    const pieces = spec.kind === "pieces" ? piecesOf(space, spec, column) : undefined;
    const own = stretches && spec.kind === "intervals" ? stretchesOf(spec, column) : pieces;
    const digits = own ?? { kind: "column", size: columnSize(column), name, column };
    const part = spec.kind === "terms" ? space.scope.maps[spec.map].parts[visit.index] : undefined;
    const isGlobal = part !== undefined && !part.deltas && !part.subset;
    found.set(own ? spec : name, digits);
    isCommon &&= isGlobal;
    meaning += ` ${digits.kind} ${digits.size} ${part ? isGlobal || visit.index : own ? pieces?.lowest : column.base}`;
    // A document without a term has the digit 0, but one without a number repeats its neighbour's.
    if (part) meaning += column.present ? " some" : " all";
    else addBits(column.present);
  };
  for (const { field } of metrics) addBits(columnOf(visit, field.column)?.present ?? 0);
  for (const spec of keys) {
    for (const set of spec.kind === "sets" ? spec.sets : []) {
      const { bits, counts } = space.scope.docSets[set];
      addBits(bits[visit.index], counts[visit.index] > 0 ? "all" : "none");
    }
    const name = spec.kind === "terms" ? spec.column : "field" in spec ? spec.field.column : undefined;
    const column = name === undefined ? undefined : columnOf(visit, name);
    if (column?.starts) return undefined;
    if (column && name !== undefined) addColumn(spec, name, column);
    else meaning += " absent";
  }
  const dimensions: Dimension[] = [];
  let size = 1;
  for (const digits of [...found.values()].reverse()) {
    dimensions.unshift({ ...digits, stride: size });
    size *= digits.size;
  }
  return { dimensions, size, meaning, isCommon };
}
