import type { Range } from "../batch.js";
import { type InputFile, readBytes } from "../input-file.js";

const KINDS = [undefined, "schema", "dictionary", "records"] as const;

export interface Message extends Range {
  kind: (typeof KINDS)[number];
  rows: number;
  /** Of a dictionary: which one it is, and whether it adds to the last of that id. */
  id: number;
  isDelta: boolean;
}

/** Where a field of a FlatBuffers table lies, or 0 if it has its default. */
function fieldAt(bytes: Buffer, table: number, field: number): number {
  const layout = table - bytes.readInt32LE(table);
  const offset = 4 + field * 2 < bytes.readUInt16LE(layout) ? bytes.readUInt16LE(layout + 4 + field * 2) : 0;
  return offset && table + offset;
}

function longAt(bytes: Buffer, at: number): number {
  return at && Number(bytes.readBigInt64LE(at));
}

/** Lists the messages of a file or a stream without reading their bodies, which Flechette does only all at once. */
export function listMessages(file: InputFile): Message[] {
  const messages: Message[] = [];
  const lead = readBytes(file, 0, 128);
  const isFile = lead.toString("latin1", 0, 6) === "ARROW1";
  if (isFile && readBytes(file, file.size - 6, file.size).toString("latin1") !== "ARROW1")
    throw new Error("it is cut short");
  const end = isFile ? file.size - 10 - readBytes(file, file.size - 10, file.size).readInt32LE() : file.size;
  for (let start = isFile ? lead.findIndex((byte, at) => at >= 8 && byte !== 0) : 0; start < end; ) {
    const prefix = readBytes(file, start, start + 8);
    const skipped = prefix.readInt32LE() === -1 ? 8 : 4;
    const length = prefix.readInt32LE(skipped - 4);
    if (length === 0) break;
    const head = readBytes(file, start + skipped, start + skipped + length);
    const table = head.readInt32LE();
    const kind = KINDS[head[fieldAt(head, table, 1)]];
    const header = fieldAt(head, table, 2) + head.readInt32LE(fieldAt(head, table, 2));
    const next = start + skipped + length + longAt(head, fieldAt(head, table, 3));
    if (next > end || next <= start) throw new Error("it is cut short");
    const first = kind === "schema" ? 0 : longAt(head, fieldAt(head, header, 0));
    const delta = kind === "dictionary" ? fieldAt(head, header, 2) : 0;
    messages.push({ start, end: next, kind, rows: first, id: first, isDelta: delta !== 0 && head[delta] !== 0 });
    start = next;
  }
  return messages;
}
