import { setOwn } from "../../schema.js";
import type { Batch, Piece, ReadContext } from "../batch.js";
import { windowOf } from "../text/text-pieces.js";
import { bytesText } from "./meaning.js";
import { type Leaf, TypedColumn } from "./typed-column.js";

/** One piece of a columnar file. */
export interface TypedRows {
  piece: Piece;
  firstRow: number;
  rows: number;
  leaves: Leaf[];
  objects: string[];
  /** By name, each row's value of the fields that only objects can give: maps, and lists of nested documents. */
  loose: Map<string, unknown[]>;
}

/** A run of row groups or record batches is a piece once it has this many rows, or enough bytes. */
const PIECE_ROWS = 2 ** 17;

export function splitGroups(groups: readonly { rows: number; bytes: number }[], pieceBytes: number): Piece[] {
  const pieces: Piece[] = [];
  let rows = Infinity;
  for (const [index, group] of groups.entries()) {
    if (rows >= PIECE_ROWS || pieces[pieces.length - 1].bytes >= pieceBytes) {
      pieces.push({ start: index, end: index, bytes: 0, exact: true });
      rows = 0;
    }
    pieces[pieces.length - 1].end++;
    pieces[pieces.length - 1].bytes += group.bytes;
    rows += group.rows;
  }
  return pieces;
}

function toJson(value: unknown): string {
  if (typeof value === "bigint") return String(value);
  if (typeof value !== "object" || value === null || value instanceof Date) return JSON.stringify(value) ?? "null";
  if (value instanceof Uint8Array) return JSON.stringify(bytesText(value));
  if (Array.isArray(value) || ArrayBuffer.isView(value)) return `[${Array.from(value as unknown[], toJson)}]`;
  const entries = value instanceof Map ? [...value] : Object.entries(value);
  return `{${entries.map(([key, inner]) => `${JSON.stringify(String(key))}:${toJson(inner)}`)}}`;
}

export async function typedBatch(typed: TypedRows, context: ReadContext): Promise<Batch> {
  const { piece, firstRow, rows, leaves, objects, loose } = typed;
  const normalize = context.options.normalize !== false;
  const batch: Batch = {
    rows,
    objects,
    columns: leaves.map((leaf) => new TypedColumn(leaf, { firstRow, normalize })),
    faults: [],
    positionOf: (row) => firstRow + row,
    range: { start: piece.start, end: piece.end },
  };
  if (loose.size === 0) return batch;

  const { scanDocuments } = await import("../json/scan-documents.js");
  const objectAt = (row: number): object => new Map([...loose].map(([name, values]) => [name, values[row]]));
  const lines = Array.from({ length: rows }, (_, row) => Buffer.from(`${toJson(objectAt(row))}\n`));
  const window = windowOf(Buffer.concat(lines), true);
  const scanned = scanDocuments(window, { start: 0, framing: "lines", positionOf: batch.positionOf }, context) as Batch;
  const documents = (): unknown[] => {
    const partial = (scanned.documents?.() ?? []) as Record<string, unknown>[];
    // The flat columns' values take these places.
    for (const document of partial) for (const { path } of leaves) setOwn(document, path, null);
    return partial;
  };
  return {
    ...batch,
    documents,
    columns: [...batch.columns, ...scanned.columns],
    objects: [...objects, ...scanned.objects],
    // The rows of the two sets of columns would no longer line up.
    faults: scanned.faults.slice(0, 1).map((fault) => ({ ...fault, fatal: true })),
  };
}
