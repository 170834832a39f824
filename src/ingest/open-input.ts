import { createReadStream } from "node:fs";
import { stat } from "node:fs/promises";
import { pipeline } from "node:stream";
import { fileURLToPath } from "node:url";
import { escapeControls, illegalArgument, quote, TermwiseError } from "../errors.js";
import { badFile, type InputFile, ioError, readBytes } from "./input-file.js";
import { type LoadInput, type ReadOptions, theOption } from "./load-options.js";
import type { FormatName } from "./read-tasks.js";
import type { Spool } from "./spool.js";
import { toUtf8 } from "./text/encoding.js";

export interface Opening {
  spool: Spool;
  options: ReadOptions;
  /** Hears of bytes that arrive from a stream, and with 0 of other work. It throws to stop the load. */
  onBytes(count: number): void;
  warn(message: string): void;
}

/** An input that is known to exist. It has a `file` unless it is a stream. */
export interface Found {
  name: string;
  file?: InputFile;
  stream(): AsyncIterable<unknown>;
}

const HEAD_BYTES = 4096;

const OTHER_KINDS: [magic: RegExp, advice: string][] = [
  [/^504b0304/, "is a zip archive or a workbook; unpack it, or save the sheet as CSV"],
  [/^d0cf11e0/, "is an Excel workbook; save the sheet as CSV"],
  [/^(28b52ffd|fd377a585a|425a683.314159)/, "is compressed, and not with gzip; unpack it first, or pipe it in"],
  [/^(255044462d|89504e47|ffd8ff|53514c69746520666f)/, "is a document, an image or a database, not a data file"],
];

export async function findInput(input: LoadInput): Promise<Found> {
  if (typeof input === "object" && input !== null && Symbol.asyncIterator in input) {
    const { fd, path } = input as { fd?: unknown; path?: unknown };
    const name = typeof path === "string" ? escapeControls(path) : fd === 0 ? "standard input" : "the stream";
    return { name, stream: () => input };
  }
  const isUrl = input instanceof URL || (typeof input === "string" && /^(file|https?):\/\//.test(input));
  if (isUrl ? !String(input).startsWith("file:///") : typeof input !== "string" || /^$|\0/.test(input)) {
    const given = quote(input instanceof URL ? input.href : input);
    throw illegalArgument(`load takes a path, a file URL or a stream of bytes, or an array of them, not ${given}`);
  }
  const path = isUrl ? fileURLToPath(input) : String(input);
  const name = escapeControls(path);
  const stats = await stat(path).catch((error) => Promise.reject(ioError(name, error)));
  if (stats.isDirectory()) throw new TermwiseError("resource_not_found_exception", `${name}: is a folder, not a file`);
  // Pipes and the files of /proc have no size.
  const file = stats.isFile() && stats.size > 0 ? { name, source: path, size: stats.size } : undefined;
  return { name, file, stream: () => createReadStream(path) };
}

async function* gunzipped(file: InputFile, spool: Spool): AsyncGenerator<Buffer> {
  const { createGunzip } = await import("node:zlib");
  async function* copies(): AsyncGenerator<Buffer> {
    for await (const block of spool.read(file)) yield Buffer.from(block);
  }
  try {
    yield* pipeline(copies, createGunzip({ chunkSize: 2 ** 20 }), () => {});
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    throw String(code).startsWith("Z_") ? badFile(file.name, `its gzip data is damaged: ${message}`) : error;
  }
}

function binaryFormat(head: Buffer, name: string): FormatName | undefined {
  const start = head.toString("latin1", 0, 8);
  if (start.startsWith("PAR1\x15") || (start.startsWith("PAR") && /\.(parquet|pq)(\.gz)?$/i.test(name)))
    return "parquet";
  if (start.startsWith("ARROW1\0") || start.startsWith("\xff\xff\xff\xff")) return "arrow";
  const advice = OTHER_KINDS.find(([magic]) => magic.test(head.toString("hex", 0, 12)))?.[1];
  if (advice) throw badFile(name, advice);
  if (/\.(parquet|pq)(\.gz)?$/i.test(name)) return "parquet";
  return /\.(arrows?|feather|ipc)(\.gz)?$/i.test(name) ? "arrow" : undefined;
}

function textFormat(file: InputFile): FormatName {
  const head = readBytes(file, 0, HEAD_BYTES).toString().trimStart();
  if (/^(\[\s*)?\{\s*("([^"\\]|\\.)*"\s*:|\})|^\[\s*\]\s*$/.test(head)) return "json";
  if (/\.(json|ndjson|jsonl)(\.gz)?$/i.test(file.name)) return "json";
  if (/^<(\?xml|!doctype|html)/i.test(head)) throw badFile(file.name, "is XML or HTML, not a table or JSON");
  if (/^[[{]/.test(head) && !/\.(csv|tsv|tab|txt)(\.gz)?$/i.test(file.name) && !/^\[[\p{L}_]/u.test(head))
    throw badFile(file.name, `is neither clearly JSON nor a table; set ${theOption("format")}`);
  return "csv";
}

const READERS = { csv: "csv", tsv: "csv", ndjson: "json", json: "json", parquet: "parquet", arrow: "arrow" } as const;

/** Makes an input a plain file that workers can read, and tells its format. */
export async function openInput(found: Found, opening: Opening): Promise<{ file: InputFile; format: FormatName }> {
  const { spool, options, onBytes } = opening;
  let file = found.file ?? (await spool.write(found.name, found.stream(), onBytes));
  if (readBytes(file, 0, 2).toString("hex") === "1f8b") {
    const packed = file;
    file = await spool.write(file.name, gunzipped(packed, spool), () => onBytes(0));
    await spool.drop(packed);
  }
  if (file.size === 0) return { file, format: "csv" };
  const format = options.format ? READERS[options.format] : binaryFormat(readBytes(file, 0, 16), file.name);
  if (format === "parquet" || format === "arrow") return { file, format };
  file = await toUtf8(file, opening);
  return { file, format: format ?? textFormat(file) };
}
