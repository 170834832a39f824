import { located, quote } from "../errors.js";
import { IndexMappings } from "../mapping/index-mappings.js";
import { canWiden } from "../mapping/infer.js";
import type { MappingData } from "../mapping/parse-mappings.js";
import { type Arenas, arenaOf } from "../memory/arena.js";
import { withTemporariesAsync } from "../segment/build-memory.js";
import { type ParkedChunk, parkChunk } from "../segment/parked-chunk.js";
import type { Batch, Fault, Format, Outline, Piece, Range, Role } from "./batch.js";
import { type Indexing, indexColumns } from "./columnar-path.js";
import { scalarsOf } from "./encode-column.js";
import { type Evidence, MOSTLY_TEXT } from "./evidence.js";
import type { InputFile } from "./input-file.js";
import type { ReadOptions } from "./load-options.js";
import { decideReadings, type Habits, type Reading, type Signs } from "./readings.js";
import { indexRows } from "./row-path.js";

const FORMATS = {
  csv: () => import("./csv/index.js"),
  json: () => import("./json/index.js"),
  parquet: () => import("./parquet/index.js"),
  arrow: () => import("./arrow/index.js"),
} satisfies Record<string, () => Promise<Format>>;

export type FormatName = keyof typeof FORMATS;

export interface OutlineJob {
  file: InputFile;
  format: FormatName;
  options: ReadOptions;
  pieceBytes: number;
}

export interface PieceJob extends Omit<OutlineJob, "pieceBytes"> {
  piece: Piece;
  layout: unknown;
  mappings: MappingData;
  habits: Habits;
  /** The signs of the file's earlier pieces. */
  known: Signs;
  /** The final readings, when the piece is read again. */
  settled?: ReadonlyMap<string, Reading>;
  into: { arena: number; owner: number };
}

export interface PieceResult {
  range: Range;
  chunk?: ParkedChunk;
  evidence: Map<string, Evidence>;
  readings: ReadonlyMap<string, Reading>;
  objects: string[];
  skipped: number;
  /** The first few, and any fatal one. They are data, since a piece that began inside a row finds false ones. */
  faults: Fault[];
}

export const FAULTS_SHOWN = 5;

export async function loadReader(format: FormatName): Promise<void> {
  await FORMATS[format]();
}

export async function outlineFile({ file, format, options, pieceBytes }: OutlineJob): Promise<Outline> {
  const reader: Format = await FORMATS[format]();
  return reader.outline(file, options, pieceBytes);
}

function roleIn(mappings: IndexMappings, path: string): Role {
  for (let end = path.length; end > 0; end = path.lastIndexOf(".", end - 1)) {
    if (mappings.object(path.slice(0, end))?.enabled === false) return "ignored";
  }
  const leaf = mappings.leaf(path);
  if (leaf) return leaf.definition.type === "join" ? "whole" : "leaf";
  if (mappings.object(path)) return "object";
  const dynamic = mappings.dynamicAt(path);
  return dynamic === "strict" ? "refused" : dynamic ? "open" : "ignored";
}

/** Adds the fields that readings call for, and widens inferred integers that meet a fraction. */
export function addInferred(
  mappings: IndexMappings,
  objects: Iterable<string>,
  readings: ReadonlyMap<string, Pick<Reading, "type" | "hasFraction">>,
): void {
  for (const path of objects) if (roleIn(mappings, path) === "open") mappings.putObject(path, { type: "object" });
  for (const [path, { type, hasFraction }] of readings) {
    const leaf = mappings.leaf(path);
    if (leaf && hasFraction && canWiden(leaf)) mappings.putLeaf(path, { type: "double", inferred: true });
    else if (type && roleIn(mappings, path) === "open") mappings.putLeaf(path, { type, inferred: true });
  }
}

/** Refuses the rows that have a value where the mappings take none. */
function refuseUnmapped({ batch, mappings, refuse }: Indexing): void {
  for (const column of batch.columns) {
    const role = roleIn(mappings, column.path);
    if (role !== "refused" && role !== "object") continue;
    const scalarAt = scalarsOf(column.read("text", { decimal: "point", dateOrder: "dmy" }));
    const cause = role === "object" ? "holds objects, and got a plain value" : "is not mapped, and dynamic is strict";
    const fault = { message: `field ${quote(column.path)} ${cause}`, strict: role === "refused" };
    for (let i = 0; i < (column.docs?.length ?? batch.rows); i++) {
      if (scalarAt(i) !== null) refuse(column.docs?.[i] ?? i, fault);
    }
  }
}

function survey(batch: Batch, mappings: IndexMappings, known: Signs): Map<string, Evidence> {
  const evidence = new Map<string, Evidence>();
  for (const column of batch.columns) {
    const leaf = mappings.leaf(column.path);
    const isText = leaf && [leaf, ...leaf.subFields].every(({ storage }) => storage === "terms");
    // A field that is no text has to hear of every number's spelling, however much text lies between them.
    const signs = leaf ? (isText ? MOSTLY_TEXT : 0) : (known.get(column.path) ?? 0);
    evidence.set(column.path, column.survey({ known: signs, thorough: leaf !== undefined }));
  }
  return evidence;
}

async function indexPiece(job: PieceJob, arenas: Arenas): Promise<PieceResult> {
  const { file, options, piece } = job;
  const mappings = IndexMappings.of(job.mappings);
  const reader: Format = await FORMATS[job.format]();
  const columnar = !mappings.needsDocuments;
  const roleOf = (path: string): Role => roleIn(mappings, path);
  const batch = await reader.read(piece, job.layout, { file, options, roleOf, wholeRows: !columnar });

  const evidence = survey(batch, mappings, job.known);
  const signs = new Map(job.known);
  for (const [path, own] of evidence) signs.set(path, own.signs | (signs.get(path) ?? 0));
  const all = job.settled ?? decideReadings(signs, job.habits);
  const readings = new Map([...all].filter(([path]) => evidence.has(path)));

  const { faults, range, objects } = batch;
  const refused = new Set<number>();
  const refuse: Indexing["refuse"] = (row, fault) => {
    if (!refused.has(row)) faults.push({ ...fault, at: batch.positionOf(row) });
    refused.add(row);
  };
  const indexing = { batch, mappings, readings, refuse, refused, normalize: options.normalize !== false };
  refuseUnmapped(indexing);
  let chunk: ParkedChunk | undefined;
  try {
    addInferred(mappings, objects, readings);
  } catch (error) {
    faults.push({ at: batch.positionOf(0), message: (located("from here on", error) as Error).message, fatal: true });
  }
  if (batch.rows > 0 && !faults.some(({ fatal }) => fatal)) {
    const indexed = columnar ? indexColumns(indexing) : indexRows(indexing);
    if (indexed.docCount > 0) chunk = parkChunk(indexed, arenaOf(arenas, job.into.arena), job.into.owner);
  }
  const shown = faults.sort((a, b) => a.at - b.at).filter(({ fatal }, i) => fatal || i < FAULTS_SHOWN);
  return { range, chunk, evidence, readings, objects, skipped: faults.length, faults: shown };
}

export function readPiece(job: PieceJob, { arenas }: { arenas: Arenas }): Promise<PieceResult> {
  return withTemporariesAsync(() => indexPiece(job, arenas));
}
