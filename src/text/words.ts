const UNKNOWN = 0;
const SEPARATOR = 1;
const LETTER = 2;
const DIGIT = 3;
const KATAKANA = 4;
/** The underscore and its kin join any of the three above, but make no word by themselves. */
const CONNECTOR = 5;
const IDEOGRAPH = 6;
const EMOJI = 7;
/** Belongs to whatever it follows. */
const MARK = 8;
const BETWEEN_LETTERS = 9;
const BETWEEN_DIGITS = 10;
const BETWEEN_EITHER = 11;

const ZERO_WIDTH_JOINER = 0x200d;

/** The classes of Unicode's word-boundary rules (UAX #29). The first that matches holds. */
const CLASS_TESTS: readonly (readonly [number, RegExp])[] = [
  [SEPARATOR, /\u200b/u],
  [MARK, /[\p{M}\p{Cf}\p{Grapheme_Extend}\p{Emoji_Modifier}]/u],
  [IDEOGRAPH, /[\p{Script=Han}\p{Script=Hiragana}]/u],
  [KATAKANA, /[\p{Script=Katakana}\u30fc\uff70]/u],
  [LETTER, /\p{Alphabetic}/u],
  [DIGIT, /\p{Nd}/u],
  [CONNECTOR, /\p{Pc}/u],
  [EMOJI, /\p{Extended_Pictographic}/u],
  [BETWEEN_LETTERS, /[:\u00b7\u05f4\u2027\uff1a]/u],
  [BETWEEN_DIGITS, /[,;\u060c\u066c\uff0c\uff1b]/u],
  [BETWEEN_EITHER, /[.'\u2018\u2019\u2024\uff07\uff0e]/u],
];

/** Filled as characters are met, since classifying all of Unicode would take a tenth of a second. */
const classes: Uint8Array = new Uint8Array(0x110000);

/** The lower-case words of a text, close to those of Elasticsearch's standard analyzer. */
export function splitWords(original: string): string[] {
  const text = foldCase(original);
  const words: string[] = [];
  let start = 0;
  // Where the word in progress ends, short of any punctuation that may yet turn out to be inside it.
  let end = 0;
  let last = SEPARATOR;
  let between = SEPARATOR;
  let isWord = false;
  for (let offset = 0, next = 0; offset < text.length; offset = next) {
    const point = text.codePointAt(offset) as number;
    next = offset + (point > 0xffff ? 2 : 1);
    const kind = classes[point] === UNKNOWN ? classify(point) : classes[point];
    if (kind === MARK) {
      if (between === SEPARATOR) end = next;
    } else if (between === SEPARATOR && mayStandAfter(last, kind)) {
      between = kind;
    } else {
      const continues = between === SEPARATOR ? joins(last, kind, text, offset) : kind === last;
      if (!continues) {
        if (isWord) words.push(text.slice(start, end));
        start = offset;
        isWord = false;
      }
      isWord ||= kind >= LETTER && kind <= EMOJI && kind !== CONNECTOR;
      end = next;
      last = kind;
      between = SEPARATOR;
    }
  }
  if (isWord) words.push(text.slice(start, end));
  return words;
}

/** Lower-cases as `splitWords` does. Each letter has one form wherever it stands, so prefixes fold like words. */
export function foldCase(text: string): string {
  if (!/[İΣς]/.test(text)) return text.toLowerCase();
  return text.replaceAll("İ", "i").replace(/[Σς]/g, "σ").toLowerCase();
}

function joins(last: number, kind: number, text: string, offset: number): boolean {
  if (last === EMOJI) return kind === EMOJI && text.charCodeAt(offset - 1) === ZERO_WIDTH_JOINER;
  if (last < LETTER || last > CONNECTOR || kind < LETTER || kind > CONNECTOR) return false;
  return last === CONNECTOR || kind === CONNECTOR || (last === KATAKANA) === (kind === KATAKANA);
}

function mayStandAfter(last: number, kind: number): boolean {
  if (last === LETTER) return kind === BETWEEN_LETTERS || kind === BETWEEN_EITHER;
  return last === DIGIT && (kind === BETWEEN_DIGITS || kind === BETWEEN_EITHER);
}

function classify(point: number): number {
  const character = String.fromCodePoint(point);
  classes[point] = CLASS_TESTS.find(([, test]) => test.test(character))?.[0] ?? SEPARATOR;
  return classes[point];
}
