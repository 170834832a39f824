import type { Batch, Outline, Piece, ReadContext } from "../batch.js";
import { badFile, type InputFile, readBytes } from "../input-file.js";
import type { ReadOptions } from "../load-options.js";
import { nextLine, readText, splitText, type TextWindow, textStart } from "../text/text-pieces.js";
import { type Framing, scanDocuments } from "./scan-documents.js";

const SAMPLE_BYTES = 2 ** 16;

/** A first line such as `{"index":{"_id":"1"}}`. */
const BULK_ACTION = /^\s*\{ *"(index|create)" *: *\{ *(\}|"_(index|id|type)"[^{}\n]*\}) *\} *\r?\n/;

interface JsonLayout {
  framing: Framing;
  /** How the first document begins, up to its first key. Later ones are looked for by that. */
  opening: string;
  dataEnd: number;
}

function framingOf(head: string): Framing {
  const [first, second = ""] = head.trimStart().split(/[\r\n]+/, 2);
  if (first.startsWith("[")) return /\]\s*$/.test(first) && /^[[{]/.test(second) ? "lines" : "array";
  const goesOn = /^\{/.test(first) && !/\}\s*$/.test(first) && /^\s*["}]|^\s+\{/.test(second);
  return goesOn ? "sequence" : "lines";
}

export function outline(file: InputFile, _options: ReadOptions, pieceBytes: number): Outline<JsonLayout> {
  let start = textStart(file);
  let end = file.size;
  const head = readBytes(file, start, start + SAMPLE_BYTES).toString("latin1");
  if (BULK_ACTION.test(head))
    throw badFile(
      file.name,
      "is a _bulk request, whose action lines are no rows; remove those, or post it to the server",
    );
  const framing = framingOf(head);
  if (framing === "array") {
    const base = Math.max(0, end - SAMPLE_BYTES);
    const tail = readBytes(file, base, end).toString("latin1").trimEnd();
    if (!tail.endsWith("]")) throw badFile(file.name, 'its JSON array lacks the closing "]", so it may be cut short');
    start += head.indexOf("[") + 1;
    end = base + tail.length - 1;
  }
  const opening = /\{\s*"[^"]*"/.exec(head)?.[0] ?? "{";
  return { layout: { framing, opening, dataEnd: end }, pieces: splitText({ start, end }, pieceBytes), remarks: [] };
}

function guessStart({ bytes, length }: TextWindow, { framing, opening }: JsonLayout): number {
  if (framing === "lines") return nextLine(bytes, 0);
  const found = bytes.indexOf(opening, 1, "latin1");
  return found < 0 ? length : found;
}

export function read(piece: Piece, layout: JsonLayout, context: ReadContext): Batch {
  return readText({ file: context.file, piece, dataEnd: layout.dataEnd }, (window) =>
    scanDocuments(window, { start: piece.exact ? 0 : guessStart(window, layout), framing: layout.framing }, context),
  );
}
