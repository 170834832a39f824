import { isUtf8 } from "node:buffer";
import { illegalArgument, quote } from "../../errors.js";
import { badFile, type InputFile, readBytes } from "../input-file.js";
import { theOption } from "../load-options.js";
import type { Opening } from "../open-input.js";

const MARKS: [hex: string, encoding: string][] = [
  ["efbbbf", "utf-8"],
  ["fffe0000", "utf-32le"],
  ["0000feff", "utf-32be"],
  ["fffe", "utf-16le"],
  ["feff", "utf-16be"],
];

/** Small enough to decode without holding up the event loop. */
const DECODE_BYTES = 2 ** 16;

/** Text in UTF-16 has zero bytes, at least in its separators, and on one side only. */
function wideEncoding({ name }: InputFile, head: Buffer): string | undefined {
  const zeros = [0, 0];
  for (let i = 0; i < head.length; i++) if (head[i] === 0) zeros[i % 2]++;
  if (zeros[0] + zeros[1] <= Math.max(1, head.length / 20)) return undefined;
  if (zeros[1] > zeros[0] * 4) return "utf-16le";
  if (zeros[0] > zeros[1] * 4) return "utf-16be";
  throw badFile(name, `is binary, and neither Parquet nor Arrow; if it is text, set ${theOption("encoding")}`);
}

/** The length without a last character that may go on in the next block. */
function wholeCharacters(bytes: Buffer): number {
  let end = bytes.length;
  while (end > 0 && end > bytes.length - 3 && (bytes[end - 1] & 0xc0) === 0x80) end--;
  return end > 0 && bytes[end - 1] >= 0xc0 ? end - 1 : bytes.length;
}

/** About where the first bytes that are not UTF-8 lie, or undefined if there are none. */
async function findInvalid(file: InputFile, { spool, onBytes }: Opening): Promise<number | undefined> {
  let at = 0;
  let carried = Buffer.alloc(0);
  for await (const block of spool.read(file)) {
    const bytes = carried.length > 0 ? Buffer.concat([carried, block]) : block;
    const end = wholeCharacters(bytes);
    if (!isUtf8(bytes.subarray(0, end))) return at;
    carried = Buffer.from(bytes.subarray(end));
    at += end;
    onBytes(0);
  }
  return isUtf8(carried) ? undefined : at;
}

async function* decoded(file: InputFile, encoding: string, { spool }: Opening): AsyncGenerator<string> {
  const { default: iconv } = await import("iconv-lite");
  if (!iconv.encodingExists(encoding))
    throw illegalArgument(`${theOption("encoding")}: ${quote(encoding)} is not a known encoding`);
  const decoder = iconv.getDecoder(encoding);
  const isUnicode = /^(utf|ucs)/i.test(encoding);
  let carried = "";
  for await (const block of spool.read(file, DECODE_BYTES)) {
    const text = carried + decoder.write(block);
    if (!isUnicode && text.includes("\ufffd"))
      throw badFile(file.name, `has bytes that are not ${encoding}; name the right one with ${theOption("encoding")}`);
    carried = /[\ud800-\udbff]$/.test(text.slice(-1)) ? text.slice(-1) : "";
    yield text.slice(0, text.length - carried.length);
  }
  yield carried + (decoder.end() ?? "");
}

/** The file itself if it is UTF-8, and otherwise a copy that is. A byte-order mark wins over the option. */
export async function toUtf8(file: InputFile, opening: Opening): Promise<InputFile> {
  const head = readBytes(file, 0, 4096);
  const marked = MARKS.find(([hex]) => head.toString("hex", 0, 4).startsWith(hex))?.[1];
  let encoding = marked ?? opening.options.encoding ?? wideEncoding(file, head);
  if (encoding === undefined || /^utf-?8$/i.test(encoding)) {
    const invalid = await findInvalid(file, opening);
    if (invalid === undefined) return file;
    const { guessCodePage } = await import("./code-page.js");
    encoding = encoding === undefined ? guessCodePage(file, invalid, opening.warn) : undefined;
    if (encoding === undefined) return { ...file, damaged: true };
  }
  const copy = await opening.spool.write(file.name, decoded(file, encoding, opening), () => opening.onBytes(0));
  await opening.spool.drop(file);
  return copy;
}
