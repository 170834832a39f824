import { type Arena, type Arenas, type ArrayType, arenaOf, type NumberArray } from "../memory/arena.js";
import type { Address } from "../memory/kernels.js";
import { type Chunk, chunkBytes, type RawColumn } from "./chunk.js";

const ARRAY_TYPES = { Uint8Array, Uint32Array, Float64Array, BigInt64Array };

interface ParkedArray {
  type: keyof typeof ARRAY_TYPES;
  address: Address;
  length: number;
}

/** A chunk in an arena: there it counts against the limit, reaches a worker without a copy, and outlives a failed build. */
export interface ParkedChunk {
  arena: number;
  bytes: number;
  docCount: number;
  columns: [name: string, parts: Record<string, ParkedArray | string | null>][];
}

const ARRAYS_PER_COLUMN = 4;

export function parkChunk(chunk: Chunk, arena: Arena, owner: number): ParkedChunk {
  const bytes = chunkBytes(chunk) + chunk.columns.size * ARRAYS_PER_COLUMN * 8;
  let next = arena.claim(owner, bytes);
  const park = (part: NumberArray | string | null): ParkedArray | string | null => {
    if (!ArrayBuffer.isView(part)) return part;
    const address = next;
    arena.write(address, part);
    next += Math.ceil(part.byteLength / 8) * 8;
    return { type: part[Symbol.toStringTag] as ParkedArray["type"], address, length: part.length };
  };
  const columns = [...chunk.columns].map(([name, column]): ParkedChunk["columns"][number] => [
    name,
    Object.fromEntries(Object.entries(column).map(([key, part]) => [key, park(part)])),
  ]);
  return { arena: arena.id, bytes, docCount: chunk.docCount, columns };
}

/** The chunk, as views of its arena. */
export function viewChunk(parked: ParkedChunk, arenas: Arenas): Chunk {
  const arena = arenaOf(arenas, parked.arena);
  const view = (part: ParkedArray | string | null): NumberArray | string | null =>
    typeof part === "object" && part
      ? arena.view(ARRAY_TYPES[part.type] as ArrayType<NumberArray>, part.address, part.length)
      : part;
  const columns = parked.columns.map(([name, parts]): [string, RawColumn] => [
    name,
    Object.fromEntries(Object.entries(parts).map(([key, part]) => [key, view(part)])) as unknown as RawColumn,
  ]);
  return { docCount: parked.docCount, columns: new Map(columns) };
}
