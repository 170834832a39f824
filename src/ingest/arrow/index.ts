import { CompressionType, getCompressionCodec, setCompressionCodec, tableFromIPC } from "@uwdata/flechette";
import { decompressZstd } from "hyparquet-compressors";
import lz4 from "lz4js";
import { sumOf } from "../../memory/arrays.js";
import type { Batch, Outline, Piece, Range, ReadContext } from "../batch.js";
import { decoding, type InputFile, readBytes } from "../input-file.js";
import { normalized, type ReadOptions } from "../load-options.js";
import { splitGroups, type TypedRows, typedBatch } from "../typed/typed-batch.js";
import { gatherColumn, isColumnar, isFlat, type Vector } from "./leaves.js";
import { listMessages, type Message } from "./messages.js";
import { objectsOf } from "./objects.js";

/** A piece is a stream of its own: the schema, the dictionaries in force, and a run of messages. */
interface Detail {
  ranges: Range[];
  firstRow: number;
}

/** A buffer that did not compress comes back as a view of the input, at any offset. */
function aligned(bytes: Uint8Array): Uint8Array {
  return bytes.byteOffset % 8 === 0 ? bytes : new Uint8Array(bytes);
}

const DECODERS = [
  [CompressionType.LZ4_FRAME, (bytes: Uint8Array, size?: number) => lz4.decompress(bytes, size)],
  [CompressionType.ZSTD, (bytes: Uint8Array) => aligned(decompressZstd(bytes))],
] as const;

for (const [type, decode] of DECODERS) {
  if (!getCompressionCodec(type)) setCompressionCodec(type, { decode, encode: (bytes) => bytes });
}

export async function outline(file: InputFile, _options: ReadOptions, pieceBytes: number): Promise<Outline<null>> {
  const messages = await decoding(file, "Arrow", () => listMessages(file));
  const batches = messages.filter(({ kind }) => kind === "records");
  const sizes = batches.map(({ start, end, rows }) => ({ rows, bytes: end - start }));
  const others = messages.filter(({ kind }) => kind !== "records");
  let inForce: Message[] = [];
  let nextRow = 0;
  const pieces = splitGroups(sizes, pieceBytes).map((piece): Piece => {
    const own = batches.slice(piece.start, piece.end);
    const run = { start: own[0].start, end: own[own.length - 1].end };
    for (; others[0]?.start < run.start; others.shift()) {
      const { kind, id, isDelta } = others[0];
      const isReplaced = (old: Message): boolean => old.kind === kind && old.id === id && !isDelta;
      inForce = [...inForce.filter((old) => !isReplaced(old)), others[0]];
    }
    const firstRow = nextRow;
    nextRow += sumOf(own, ({ rows }) => rows);
    return { ...piece, detail: { ranges: [...inForce, run], firstRow } satisfies Detail };
  });
  return { layout: null, pieces, remarks: [] };
}

function readRows(piece: Piece, { file, options, roleOf, wholeRows }: ReadContext): TypedRows {
  const { ranges, firstRow } = piece.detail as Detail;
  const stream = ranges.map(({ start, end }) => new Uint8Array(readBytes(file, start, end).buffer));
  const table = tableFromIPC(stream, { useBigInt: true, useBigIntTimestamp: true, useDecimalInt: true });
  const typed: TypedRows = { piece, firstRow, rows: table.numRows, leaves: [], objects: [], loose: new Map() };
  const tidy = (name: string): string => normalized(name, options);
  const wanted = (path: string): boolean => wholeRows || roleOf(path) !== "ignored";
  for (const [index, { name, type }] of table.schema.fields.entries()) {
    const column = table.getChildAt(index);
    if (wholeRows ? isFlat(type) : isColumnar(type)) gatherColumn(name, column, { ...typed, tidy, wanted });
    else if (wanted(tidy(name)))
      typed.loose.set(
        name,
        column.data.flatMap((vector) => objectsOf(vector as Vector)),
      );
  }
  return typed;
}

export async function read(piece: Piece, _layout: null, context: ReadContext): Promise<Batch> {
  return typedBatch(await decoding(context.file, "Arrow", () => readRows(piece, context)), context);
}
