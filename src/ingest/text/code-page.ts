import { isUtf8 } from "node:buffer";
import { analyse } from "chardet";
import iconv from "iconv-lite";
import { quote } from "../../errors.js";
import { badFile, type InputFile, readBytes } from "../input-file.js";
import { theOption } from "../load-options.js";

const WINDOW_BYTES = 2 ** 20 + 8;
const SAMPLE_PHRASES = 300;
const PHRASE_BYTES = 100;
/** chardet is sure of wrong answers on a few words, so it is heard only on this many bytes past ASCII. */
const ENOUGH_BYTES = 100;
const COMMON_ENCODINGS = ["windows-1252", "windows-1250", "windows-1251", "gb18030", "shift_jis", "euc-kr"];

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

function count(text: string, pattern: RegExp): number {
  return text.match(pattern)?.length ?? 0;
}

/** Whether it reads as Western text: accents that stand among plain letters, and no sign in the middle of a word. */
function looksWestern(text: string): boolean {
  const accented = count(text, /(?!\p{ASCII})\p{L}/gu);
  const amongPlain = count(text, /(?<=[a-z])(?!\p{ASCII})\p{L}|(?!\p{ASCII})\p{L}(?=[a-z])/giu);
  const odd = /\ufffd|\P{ASCII}{4}|\p{L}[¹³£¥¼½¾¿¯¦¨ˆ¸¶±¤÷×¬]\p{L}|\P{ASCII}[¹£¥¿¯¦¨¸¶¤÷¬]|[ÃÂ][\xa0-\xbf]|[ƒþÞðÐ]/u;
  return amongPlain >= accented * 0.7 && !odd.test(text);
}

/**
 * The legacy encoding of text that is not UTF-8 from about `invalidAt` on, or undefined if it is UTF-8 with stray
 * bytes. A guess is always told, and where none is good the load stops.
 */
export function guessCodePage(file: InputFile, invalidAt: number, warn: (message: string) => void): string | undefined {
  const phrases = [...new Set([invalidAt, 0].flatMap((start) => phrasesOf(file, start)))];
  const invalid = phrases.map((phrase) => Buffer.from(phrase, "latin1")).filter((bytes) => !isUtf8(bytes));
  const asUtf8 = Buffer.from(phrases.join(" "), "latin1").toString();
  if (invalid.length === 0 || count(asUtf8, /\ufffd/g) * 2 <= count(asUtf8, /\P{ASCII}/gu)) return undefined;
  const sample = Buffer.concat(invalid.flatMap((bytes) => [bytes, Buffer.from(" ")]));
  const fits = (name: string): boolean => iconv.encodingExists(name) && !iconv.decode(sample, name).includes("\ufffd");
  const example = (name: string): string => quote([...iconv.decode(invalid[0], name)].slice(0, 24).join(""));
  const [best, second] = analyse(sample).filter(({ name }) => !/^(utf|ascii)/i.test(name) && fits(name));
  const isClear =
    sample.filter((byte) => byte >= 0x80).length >= ENOUGH_BYTES &&
    best?.confidence >= Math.max(20, (second?.confidence ?? 0) * 1.5);
  const encoding = looksWestern(iconv.decode(sample, "windows-1252")) ? "windows-1252" : isClear && best.name;
  if (encoding) {
    const advice = `${theOption("encoding")} names another`;
    warn(`${file.name}: is not UTF-8, and was read as ${encoding}, as in ${example(encoding)}; ${advice}`);
    return encoding;
  }
  const choices = COMMON_ENCODINGS.filter(fits).map((name) => `${name} gives ${example(name)}`);
  const shown = choices.length > 0 ? ` (${choices.join(", ")})` : "";
  throw badFile(file.name, `is not UTF-8, and its encoding is unclear${shown}; set ${theOption("encoding")}`);
}
