import { isUtf8 } from "node:buffer";
import { temporary } from "../../segment/build-memory.js";
import type { Batch, Fault, Piece, Range } from "../batch.js";
import { asBuffer } from "../byte-views.js";
import { type InputFile, readBytes, readInto } from "../input-file.js";
import { theOption } from "../load-options.js";

export const LF = 10;
export const CR = 13;
export const MAX_ROW_BYTES = 128 * 2 ** 20;
/** How far past its end a piece reads at first, to finish its last row. */
const SLACK_BYTES = 2 ** 16;
/** Line feeds after the text, so that a scan needs no test for the end within a line. */
const PADDING = 8;

/** Bytes of a file in which to read the rows that begin before `limit`. Offsets count from `base`. */
export interface TextWindow {
  bytes: Buffer;
  base: number;
  limit: number;
  length: number;
  /** Whether the data ends at `length`. */
  isLast: boolean;
  damaged: boolean;
}

export function windowOf(text: Uint8Array, isLast: boolean): TextWindow {
  const bytes = Buffer.concat([text, Buffer.alloc(PADDING, LF)]);
  return { bytes, base: 0, limit: text.length, length: text.length, isLast, damaged: false };
}

/** The offset after any byte-order marks. */
export function textStart(file: InputFile): number {
  return (/^(efbbbf)*/.exec(readBytes(file, 0, 12).toString("hex"))?.[0].length ?? 0) / 2;
}

export function splitText({ start, end }: Range, pieceBytes: number): Piece[] {
  const pieces: Piece[] = [];
  for (let at = start; at < end; at += pieceBytes) {
    const bytes = Math.min(pieceBytes, end - at);
    pieces.push({ start: at, end: at + bytes, bytes, exact: at === start });
  }
  return pieces;
}

/** The offset after the line end at or after `at`. */
export function nextLine(bytes: Uint8Array, at: number): number {
  let end = at;
  while (bytes[end] !== LF && bytes[end] !== CR) end++;
  return bytes[end] === CR && bytes[end + 1] === LF ? end + 2 : end + 1;
}

export function damageIn({ bytes, damaged }: TextWindow, start: number, end: number): string | undefined {
  if (!damaged || isUtf8(bytes.subarray(start, end))) return undefined;
  return `the row has bytes that are not UTF-8 (${theOption("encoding")} names another encoding)`;
}

function emptyBatch(at: number, faults: Fault[]): Batch {
  return { rows: 0, columns: [], objects: [], faults, positionOf: () => at, range: { start: at, end: at } };
}

/**
 * Reads the rows that begin in a piece. `scan` returns the offset of a row instead if that runs past the window, and
 * then gets a longer one. A piece that is not exact has the byte before it too, to see whether a line begins with it.
 */
export function readText(
  { file, piece, dataEnd }: { file: InputFile; piece: Piece; dataEnd: number },
  scan: (window: TextWindow) => Batch | number,
): Batch {
  if (piece.start >= piece.end) return emptyBatch(piece.start, []);
  const base = piece.exact ? piece.start : piece.start - 1;
  for (let slack = SLACK_BYTES; ; slack = Math.min(slack * 8, MAX_ROW_BYTES)) {
    const length = Math.min(dataEnd, piece.end + slack) - base;
    const bytes = asBuffer(temporary(Uint8Array, length + PADDING)).fill(LF, length);
    readInto(file, base, bytes.subarray(0, length));
    const isLast = base + length === dataEnd;
    const batch = scan({ bytes, base, length, isLast, limit: piece.end - base, damaged: file.damaged === true });
    if (typeof batch !== "number") return batch;
    // A long row after a guessed start is likely no row at all. The piece is read again once its start is known.
    if (!piece.exact) return emptyBatch(-1, []);
    if (slack < MAX_ROW_BYTES) continue;
    const message = `the row is longer than ${MAX_ROW_BYTES / 2 ** 20} MiB; a quotation mark or bracket may be unclosed`;
    return emptyBatch(piece.start, [{ at: base + batch, message, fatal: true }]);
  }
}
