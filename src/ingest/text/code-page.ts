import { isUtf8 } from "node:buffer";
import { analyse } from "chardet";
import iconv from "iconv-lite";
import { quote } from "../../errors.js";
import { badFile, type InputFile, readBytes } from "../input-file.js";
import { theOption } from "../load-options.js";

const WINDOW_BYTES = 2 ** 20 + 8;
const SAMPLE_PHRASES = 300;
const PHRASE_BYTES = 100;
/** Below this, chardet's answers on short phrases were wrong about as often as right. */
const CONFIDENT = 90;

/** The stretches between separators that have a byte past ASCII, as Latin-1. */
function phrasesOf(file: InputFile, start: number): string[] {
  const text = readBytes(file, start, start + WINDOW_BYTES).toString("latin1");
  const phrases = new Set<string>();
  for (const [phrase] of text.matchAll(/[^\r\n\t,;"]+/g)) {
    const at = phrase.search(/[\x80-\xff]/);
    if (at < 0) continue;
    const end = phrase.indexOf(" ", at + PHRASE_BYTES);
    phrases.add(phrase.slice(Math.max(0, at - PHRASE_BYTES), end < 0 ? undefined : end));
    if (phrases.size === SAMPLE_PHRASES) break;
  }
  return [...phrases];
}

/** Whether it reads as Western text: accents that stand among plain letters, and no sign in the middle of a word. */
function looksWestern(text: string): boolean {
  const accented = text.match(/(?!\p{ASCII})\p{L}/gu)?.length ?? 0;
  const amongPlain = text.match(/(?<=[a-z])(?!\p{ASCII})\p{L}|(?!\p{ASCII})\p{L}(?=[a-z])/giu)?.length ?? 0;
  const odd = /\ufffd|\P{ASCII}{4}|\p{L}[¹³£¥¼½¾¿¯¦¨ˆ¸¶±¤÷×¬]\p{L}|\P{ASCII}[¹£¥¿¯¦¨¸¶¤÷¬]|[ƒþÞðÐ]/u;
  return amongPlain >= accented * 0.7 && !odd.test(text);
}

/**
 * The legacy encoding of text that is not UTF-8 from about `invalidAt` on, or undefined if it is UTF-8 with stray
 * bytes. A guess is always told, and where none is good the load stops.
 */
export function guessCodePage(file: InputFile, invalidAt: number, warn: (message: string) => void): string | undefined {
  const phrases = [...new Set([invalidAt, 0].flatMap((start) => phrasesOf(file, start)))];
  const invalid = phrases.filter((phrase) => !isUtf8(Buffer.from(phrase, "latin1")));
  if (invalid.length * 2 <= phrases.length) return undefined;
  const sample = Buffer.from(invalid.join(" "), "latin1");
  const example = (encoding: string): string => quote(iconv.decode(Buffer.from(invalid[0], "latin1"), encoding));
  const fitting = analyse(sample).filter(
    ({ name }) =>
      !/^(utf|ascii)/i.test(name) && iconv.encodingExists(name) && !iconv.decode(sample, name).includes("\ufffd"),
  );
  const [best, second] = fitting;
  const isClear = best && best.confidence >= CONFIDENT && best.confidence > (second?.confidence ?? 0);
  const western = looksWestern(iconv.decode(sample, "windows-1252")) ? "windows-1252" : undefined;
  const encoding = western ?? (isClear ? best.name : undefined);
  if (encoding) {
    warn(
      `${file.name}: is not UTF-8, and was read as ${encoding}, as in ${example(encoding)}; ${theOption("encoding")} names another`,
    );
    return encoding;
  }
  const names = new Set([...fitting.slice(0, 3).map(({ name }) => name), "windows-1251", "windows-1252"]);
  const choices = [...names].map((name) => `${name} gives ${example(name)}`).join(", ");
  throw badFile(file.name, `is not UTF-8, and its encoding is unclear: ${choices}; set ${theOption("encoding")}`);
}
