import type { AsyncBuffer, Compressors, FileMetaData, RowGroup } from "hyparquet";
import { parquetMetadataAsync, parquetSchema } from "hyparquet/src/metadata.js";
import { sumOf } from "../../memory/arrays.js";
import type { Batch, Outline, Piece, ReadContext } from "../batch.js";
import { decoding, type InputFile, readBytes } from "../input-file.js";
import { normalized, type ReadOptions } from "../load-options.js";
import { splitGroups, type TypedRows, typedBatch } from "../typed/typed-batch.js";
import { readLeaf } from "./leaves.js";
import { readObjects } from "./objects.js";
import { loadCompressors, type Source } from "./pages.js";
import { fieldsOf, hasVariant, isFlat, isLoose, type ParquetLeaf } from "./schema.js";

/** A piece carries the metadata of its own row groups, so that no task reads the footer again. */
interface Detail {
  metadata: FileMetaData;
  firstRow: number;
}

function bufferOf(file: InputFile): AsyncBuffer {
  return { byteLength: file.size, slice: (start, end = file.size) => readBytes(file, start, end).buffer };
}

function sizeOf({ num_rows, columns }: RowGroup): { rows: number; bytes: number } {
  return {
    rows: Number(num_rows),
    bytes: sumOf(columns, (chunk) => Number(chunk.meta_data?.total_compressed_size ?? 0)),
  };
}

export async function outline(file: InputFile, _options: ReadOptions, pieceBytes: number): Promise<Outline<null>> {
  const whole = await decoding(file, "Parquet", () => parquetMetadataAsync(bufferOf(file)));
  let nextRow = 0;
  const pieces = splitGroups(whole.row_groups.map(sizeOf), pieceBytes).map((piece): Piece => {
    const row_groups = whole.row_groups.slice(piece.start, piece.end);
    const rows = sumOf(row_groups, (group) => Number(group.num_rows));
    const metadata = { ...whole, row_groups, num_rows: BigInt(rows), key_value_metadata: undefined };
    nextRow += rows;
    return { ...piece, detail: { metadata, firstRow: nextRow - rows } satisfies Detail };
  });
  return { layout: null, pieces, remarks: [] };
}

/** A variant's types are in its values, so hyparquet decodes it whole. */
async function readVariants(
  name: string,
  { file, ...rest }: { file: InputFile; metadata: FileMetaData; compressors: Compressors },
): Promise<unknown[]> {
  const { parquetReadObjects } = await import("hyparquet/src/read.js");
  return (await parquetReadObjects({ ...rest, file: bufferOf(file), columns: [name] })).map((row) => row[name]);
}

async function readRows(piece: Piece, { file, options, roleOf, wholeRows }: ReadContext): Promise<TypedRows> {
  const { metadata, firstRow } = piece.detail as Detail;
  const rows = Number(metadata.num_rows);
  const compressors = await loadCompressors();
  const tidy = (name: string): string => normalized(name, options);
  const root = parquetSchema(metadata);
  const typed: TypedRows = { piece, firstRow, rows, leaves: [], objects: [], loose: new Map() };
  let column = 0;
  for (const top of root.children) {
    const { name } = top.element;
    const { leaves, objects } = fieldsOf(root, top, tidy);
    const sourced = leaves.map((leaf, i): [ParquetLeaf, Source] => {
      const chunks = metadata.row_groups.flatMap(({ columns }) => columns[column + i].meta_data ?? []);
      return [leaf, { file, chunks, compressors, rows }];
    });
    column += leaves.length;
    if (isLoose(top) || (wholeRows && !isFlat(top))) {
      if (!wholeRows && roleOf(tidy(name)) === "ignored") continue;
      typed.loose.set(
        name,
        hasVariant(top) ? await readVariants(name, { file, metadata, compressors }) : readObjects(top, sourced),
      );
      continue;
    }
    typed.objects.push(...objects);
    for (const [leaf, source] of sourced)
      if (wholeRows || roleOf(leaf.path) !== "ignored") typed.leaves.push(readLeaf(leaf, source));
  }
  return typed;
}

export async function read(piece: Piece, _layout: null, context: ReadContext): Promise<Batch> {
  return typedBatch(await decoding(context.file, "Parquet", () => readRows(piece, context)), context);
}
