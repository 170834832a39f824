import { quote } from "../../errors.js";
import { MAX_FIELD_DEPTH } from "../../mapping/parse-mappings.js";
import { viewOf } from "../byte-views.js";
import { LITERAL, NULL, STRING } from "../text/cells.js";
import type { TextWindow } from "../text/text-pieces.js";
import type { Slot, Slots } from "./slots.js";
import { isEscape, unescapeString } from "./strings.js";

const QUOTE = 34;
const COMMA = 44;
const COLON = 58;
const BACKSLASH = 92;
const OPEN_OBJECT = 123;
const CLOSE_OBJECT = 125;
const OPEN_ARRAY = 91;
const CLOSE_ARRAY = 93;
/** Values that are passed over may nest deeper than fields do. */
const MAX_DEPTH = 500;

/** Python and others write the last three, though JSON has none of them. */
const WORDS: [word: Buffer, kind: number][] = [
  [Buffer.from("true"), LITERAL],
  [Buffer.from("false"), LITERAL],
  [Buffer.from("null"), NULL],
  [Buffer.from("NaN"), STRING],
  [Buffer.from("Infinity"), STRING],
  [Buffer.from("-Infinity"), STRING],
];

/** Not an Error: a file may have millions of bad lines, and a stack trace for each would be slow. */
export class BadSyntax {
  readonly at: number;
  readonly expected: string;

  constructor(at: number, expected: string) {
    this.at = at;
    this.expected = expected;
  }
}

function skipDigits(bytes: Uint8Array, start: number): number {
  let at = start;
  while ((bytes[at] - 48) >>> 0 <= 9) at++;
  if (at === start) throw new BadSyntax(at, "a digit");
  return at;
}

/** Checks JSON documents, and notes where each value lies, with no object or string made for any. */
export class DocumentScanner {
  /** Why the last document, though valid JSON, cannot be indexed. */
  refusal: { message: string; strict?: boolean } | undefined;
  private readonly bytes: Buffer;
  private readonly words: DataView;
  private readonly length: number;
  private readonly slots: Slots;
  /** Whether a document may go on over a line break. */
  private readonly multiline: boolean;
  private row: number = 0;
  private objects: number = 0;
  private hadEscape: boolean = false;

  constructor({ bytes, length }: TextWindow, slots: Slots, multiline: boolean) {
    this.bytes = bytes;
    this.words = viewOf(bytes);
    this.length = length;
    this.slots = slots;
    this.multiline = multiline;
  }

  /** Reads the value at an offset as a row, and returns its end. Strings are unescaped where they lie. */
  scan(start: number, row: number): number {
    this.row = row;
    this.refusal = undefined;
    if (this.bytes[start] === OPEN_OBJECT) return this.object(start, this.slots.root, 1);
    const end = this.value(start, this.slots.passed, 1);
    this.refusal = {
      message: `expected an object, found ${this.bytes[start] === OPEN_ARRAY ? "an array" : "a plain value"}`,
    };
    return end;
  }

  private space(start: number): number {
    const { bytes } = this;
    let at = start;
    for (let byte = bytes[at]; byte <= 32; byte = bytes[++at]) {
      if (byte !== 32 && byte !== 9 && !(this.multiline && (byte === 10 || byte === 13) && at < this.length)) break;
    }
    return at;
  }

  private object(start: number, parent: Slot, depth: number): number {
    const { bytes } = this;
    const id = this.objects++;
    const { passed, root } = this.slots;
    const isRead = parent.cells !== undefined || parent === root;
    let previous: Slot | undefined;
    let at = this.space(start + 1);
    if (bytes[at] === CLOSE_OBJECT) return at + 1;
    for (;;) {
      let slot = previous ? previous.next : parent.first;
      if (slot !== undefined && this.spells(slot, at)) at += slot.spellingLength;
      else {
        if (bytes[at] !== QUOTE) throw new BadSyntax(at, "a key in double quotes");
        const keyEnd = this.stringEnd(at + 1);
        const colon = this.space(keyEnd + 1);
        if (bytes[colon] !== COLON) throw new BadSyntax(colon, "a colon");
        slot = isRead ? this.slotOf(parent, at, keyEnd, colon) : passed;
        if (slot !== passed && previous) previous.next = slot;
        else if (slot !== passed) parent.first = slot;
        at = colon + 1;
      }
      if (slot !== passed) {
        if (slot.lastObject === id) this.refusal ??= { message: `the key ${quote(slot.path)} is repeated` };
        slot.lastObject = id;
        previous = slot;
      }
      at = this.value(bytes[at] > 32 ? at : this.space(at), slot, depth);
      if (bytes[at] <= 32) at = this.space(at);
      if (bytes[at] === CLOSE_OBJECT) return at + 1;
      if (bytes[at] !== COMMA) throw new BadSyntax(at, 'a comma or "}"');
      if (bytes[++at] <= 32) at = this.space(at);
    }
  }

  private spells({ spelling, spellingLength: length }: Slot, at: number): boolean {
    const { words } = this;
    if (length < 4 || at + length > this.length) return false;
    for (let i = 0; i < length - 4; i += 4)
      if (words.getInt32(at + i, true) !== spelling.getInt32(i, true)) return false;
    return words.getInt32(at + length - 4, true) === spelling.getInt32(length - 4, true);
  }

  private slotOf(parent: Slot, start: number, keyEnd: number, colon: number): Slot {
    const { bytes } = this;
    const key: string = this.hadEscape
      ? JSON.parse(bytes.toString("utf8", start, keyEnd + 1))
      : bytes.toString("utf8", start + 1, keyEnd);
    if (key === "") {
      this.refusal ??= { message: "a field has an empty name" };
      return this.slots.passed;
    }
    const slot = this.slots.child(parent, key);
    if (slot !== this.slots.passed && slot.spellingLength === 0) slot.spell(bytes.subarray(start, colon + 1));
    return slot;
  }

  private stringEnd(start: number): number {
    const { bytes } = this;
    this.hadEscape = false;
    for (let at = start; ; at++) {
      const byte = bytes[at];
      if (byte > QUOTE && byte !== BACKSLASH) continue;
      if (byte === QUOTE) return at;
      if (byte < 32) throw new BadSyntax(at, "a closing quotation mark");
      if (byte !== BACKSLASH) continue;
      if (!isEscape(bytes, at)) throw new BadSyntax(at + 1, "a valid escape");
      this.hadEscape = true;
      at++;
    }
  }

  private value(start: number, slot: Slot, depth: number): number {
    const { bytes } = this;
    const byte = bytes[start];
    if (byte === QUOTE) {
      const end = this.stringEnd(start + 1);
      slot.cells?.push(start + 1, this.hadEscape ? unescapeString(bytes, start + 1, end) : end, STRING, this.row);
      return end + 1;
    }
    let at = byte === 45 ? start + 1 : start;
    if ((bytes[at] - 48) >>> 0 > 9) return this.otherValue(start, slot, depth);
    at = bytes[at] === 48 ? at + 1 : skipDigits(bytes, at);
    if (bytes[at] === 46) at = skipDigits(bytes, at + 1);
    if ((bytes[at] | 32) === 101)
      at = skipDigits(bytes, bytes[at + 1] === 43 || bytes[at + 1] === 45 ? at + 2 : at + 1);
    slot.cells?.push(start, at, LITERAL, this.row);
    return at;
  }

  private otherValue(start: number, slot: Slot, depth: number): number {
    const { bytes } = this;
    if (bytes[start] === OPEN_OBJECT || bytes[start] === OPEN_ARRAY) {
      if (depth > MAX_DEPTH) throw new BadSyntax(start, `at most ${MAX_DEPTH} levels`);
      const tooDeep = depth > MAX_FIELD_DEPTH && slot.cells !== undefined;
      if (tooDeep) this.refusal ??= { message: `field ${quote(slot.path)} nests more than ${MAX_FIELD_DEPTH} deep` };
      const inner = tooDeep ? this.slots.passed : slot;
      if (bytes[start] === OPEN_ARRAY) return this.array(start, inner, depth + 1);
      return this.object(start, this.asObject(inner), depth + 1);
    }
    for (const [word, kind] of WORDS) {
      let same = 0;
      while (same < word.length && bytes[start + same] === word[same]) same++;
      if (same < word.length) continue;
      slot.cells?.push(start, start + same, kind, this.row);
      return start + same;
    }
    throw new BadSyntax(start, "a value");
  }

  private asObject(slot: Slot): Slot {
    if (slot.role === "leaf") this.refusal ??= { message: `field ${quote(slot.path)} takes no object` };
    else if (slot.role === "refused")
      this.refusal ??= { message: `field ${quote(slot.path)} is not mapped, and dynamic is strict`, strict: true };
    else if (slot.cells) {
      if (slot.objectRow < 0) slot.objectRow = this.row;
      return slot;
    }
    return this.slots.passed;
  }

  private array(start: number, slot: Slot, depth: number): number {
    const { bytes } = this;
    let at = this.space(start + 1);
    if (bytes[at] === CLOSE_ARRAY) return at + 1;
    for (;;) {
      at = this.space(this.value(at, slot, depth));
      if (bytes[at] === CLOSE_ARRAY) return at + 1;
      if (bytes[at] !== COMMA) throw new BadSyntax(at, 'a comma or "]"');
      at = this.space(at + 1);
    }
  }
}
