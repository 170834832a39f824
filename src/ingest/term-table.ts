import { isAscii } from "node:buffer";
import { grown } from "../memory/arrays.js";
import type { TextValues } from "./batch.js";
import { asBuffer, viewOf } from "./byte-views.js";

const SHORT_TERM = 64;

/** Terms laid end to end. */
export class TermList {
  size: number = 0;
  protected bytes: Uint8Array = new Uint8Array(256);
  protected offsets: Uint32Array = new Uint32Array(16);

  /** Appends source[start .. end], and returns its code. */
  append(source: Uint8Array, start: number = 0, end: number = source.length): number {
    const at = this.offsets[this.size];
    if (at + end - start > this.bytes.length) this.bytes = grown(this.bytes, at + end - start);
    if (this.size + 2 > this.offsets.length) this.offsets = grown(this.offsets, this.size + 2);
    const { bytes } = this;
    if (end - start > SHORT_TERM) bytes.set(source.subarray(start, end), at);
    else for (let from = start, to = at; from < end; ) bytes[to++] = source[from++];
    this.offsets[this.size + 1] = at + end - start;
    return this.size++;
  }

  values(codes: Uint32Array): TextValues {
    const offsets = this.offsets.subarray(0, this.size + 1);
    return { kind: "text", bytes: this.bytes.subarray(0, offsets[this.size]), offsets, codes };
  }
}

/** Gives equal ranges of one buffer the same code, so that whatever is done to a term is done once. */
export class TermTable extends TermList {
  private readonly source: Uint8Array;
  private readonly words: DataView;
  /** Pairs of a hash and a code + 1. */
  private slots: Int32Array = new Int32Array(64);
  /** Where each term was first met. */
  private firsts: Uint32Array = new Uint32Array(16);

  constructor(source: Uint8Array) {
    super();
    this.source = source;
    this.words = viewOf(source);
  }

  intern(start: number, end: number): number {
    const { slots, offsets } = this;
    const hash = this.hash(start, end);
    const mask = slots.length - 2;
    let slot = hash & mask;
    for (; slots[slot + 1] !== 0; slot = (slot + 2) & mask) {
      if (slots[slot] !== hash) continue;
      const code = slots[slot + 1] - 1;
      if (offsets[code + 1] - offsets[code] === end - start && this.same(this.firsts[code], start, end)) return code;
    }
    const code = this.append(this.source, start, end);
    if (code === this.firsts.length) this.firsts = grown(this.firsts, code + 1);
    this.firsts[code] = start;
    slots[slot] = hash;
    slots[slot + 1] = code + 1;
    if (this.size * 4 > slots.length) this.rehash();
    return code;
  }

  private hash(start: number, end: number): number {
    const { words, source } = this;
    let hash = end - start;
    if (end - start < 4) for (let at = start; at < end; at++) hash = (hash << 8) | source[at];
    else {
      for (let at = start; at < end - 4; at += 4) {
        hash = Math.imul(hash ^ words.getInt32(at, true), 0x9e3779b1);
        hash ^= hash >>> 15;
      }
      hash ^= words.getInt32(end - 4, true);
    }
    hash = Math.imul(hash ^ (hash >>> 16), 0x85ebca6b);
    return hash ^ (hash >>> 15);
  }

  private same(first: number, start: number, end: number): boolean {
    const { words, source } = this;
    const shift = first - start;
    if (end - start < 4) {
      for (let at = start; at < end; at++) if (source[at] !== source[at + shift]) return false;
      return true;
    }
    for (let at = start; at < end - 4; at += 4) {
      if (words.getInt32(at, true) !== words.getInt32(at + shift, true)) return false;
    }
    return words.getInt32(end - 4, true) === words.getInt32(end - 4 + shift, true);
  }

  private rehash(): void {
    const old = this.slots;
    const slots = new Int32Array(old.length * 4);
    const mask = slots.length - 2;
    for (let from = 0; from < old.length; from += 2) {
      if (old[from + 1] === 0) continue;
      let slot = old[from] & mask;
      while (slots[slot + 1] !== 0) slot = (slot + 2) & mask;
      slots[slot] = old[from];
      slots[slot + 1] = old[from + 1];
    }
    this.slots = slots;
  }
}

/** Rewrites the terms that are not plain ASCII. Terms may then repeat, which a chunk allows. */
export function rewriteTerms(values: TextValues, rewrite: (term: string) => string): TextValues {
  if (isAscii(values.bytes)) return values;
  const { offsets } = values;
  const bytes = asBuffer(values.bytes);
  const terms = new TermList();
  for (let code = 0; code + 1 < offsets.length; code++) {
    const start = offsets[code];
    const end = offsets[code + 1];
    let at = start;
    while (at < end && bytes[at] < 0x80) at++;
    const term = at < end ? bytes.toString("utf8", start, end) : "";
    const rewritten = term && rewrite(term);
    if (rewritten === term) terms.append(bytes, start, end);
    else terms.append(Buffer.from(rewritten));
  }
  return terms.values(values.codes);
}
