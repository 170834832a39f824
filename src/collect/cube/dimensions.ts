import type { Address } from "../../memory/kernels.js";
import { columnOf, type Visit, type Workspace } from "../../scan/workspace.js";
import type { Column } from "../../segment/segment.js";
import { indexRange } from "../keys/interval-keys.js";
import type { KeySpec, PieceKeys } from "../specs.js";
import type { Needs } from "./needs.js";

/** Something that gives each document of a segment exactly one digit below `size`. */
export type Dimension = { size: number } & (
  | { kind: "column"; name: string; column: Column }
  | { kind: "bits"; bits: Address }
  | { kind: "pieces"; spec: PieceKeys; lowest: number }
);

/** Digits are packed as 16 bits. */
const MAX_PIECES = 2 ** 16;

function columnSize({ storage, dictionary, width, min, max }: Column): number {
  if (storage === "terms") return dictionary.size + 1;
  return storage === "integer" && width < 8 ? Number(BigInt(max) - BigInt(min)) + 1 : Infinity;
}

/** The buckets of a histogram that a segment's values reach, if each document has exactly one of them. */
function piecesOf(space: Workspace, spec: PieceKeys, column: Column): Dimension | undefined {
  if (spec.size > MAX_PIECES || spec.spans || spec.keep || column.starts || column.present) return undefined;
  const [lowest, highest] = indexRange(space, spec, column);
  return { kind: "pieces", size: highest - lowest + 1, spec, lowest };
}

/** What tells a segment's documents apart, for these needs. Undefined where a document can have several values. */
export function dimensionsOf(space: Workspace, visit: Visit, { keys, metrics }: Needs): Dimension[] | undefined {
  const dimensions = new Map<unknown, Dimension>();
  const addBits = (bits: Address): void => {
    if (bits) dimensions.set(bits, { kind: "bits", size: 2, bits });
  };
  const addKeys = (spec: KeySpec): boolean => {
    if (spec.kind === "sets") for (const set of spec.sets) addBits(space.scope.docSets[set].bits[visit.index]);
    const name = spec.kind === "terms" ? spec.column : "field" in spec ? spec.field.column : undefined;
    const column = name === undefined ? undefined : columnOf(visit, name);
    if (!column || name === undefined) return true;
    const pieces = spec.kind === "pieces" ? piecesOf(space, spec, column) : undefined;
    dimensions.set(pieces ? spec : name, pieces ?? { kind: "column", size: columnSize(column), name, column });
    // A document without a term has the digit 0, but one without a number repeats its neighbour's.
    if (column.storage !== "terms") addBits(column.present);
    return !column.starts;
  };
  for (const { field } of metrics) addBits(columnOf(visit, field.column)?.present ?? 0);
  return keys.every(addKeys) ? [...dimensions.values()] : undefined;
}
