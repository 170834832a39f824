import { isAscii } from "node:buffer";
import type { TermField } from "../../mapping/field.js";
import { asTerm } from "../../ordinals/terms.js";
import type { Spelt } from "../../segment/spell-terms.js";

/** Looks up the terms of many global ordinals of a map, in batches that follow one another. */
export type Spell = (map: number, globalOrds: Uint32Array) => Promise<Spelt[]>;

/** Fewer keys than this are looked up one by one. */
const MIN_BATCH = 16;
/** Past this many rows, remembering each key's text costs more than spelling the repeats again. */
const MAX_REMEMBERED = 65_536;
/** A part of a string that is longer than this would keep the whole alive. */
const MAX_COPIED_LENGTH = 12;

function* textsOf(field: TermField, batches: readonly Spelt[]): Generator<string> {
  for (const { bytes, starts, ends } of batches) {
    const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
    const isIp = field.definition.type === "ip";
    const whole = !isIp && bytes.length < 2 ** 28 && isAscii(buffer) ? buffer.toString("latin1") : undefined;
    for (let i = 0; i < starts.length; i++) {
      if (whole !== undefined && ends[i] - starts[i] <= MAX_COPIED_LENGTH) yield whole.slice(starts[i], ends[i]);
      else
        yield isIp
          ? field.decode(asTerm(buffer.subarray(starts[i], ends[i])))
          : buffer.toString("utf8", starts[i], ends[i]);
    }
  }
}

/** The texts of the keys of a response. Each costs several cache misses by itself, so they are fetched together. */
export class TermTexts {
  private readonly field: TermField;
  private readonly decode: (key: number) => string;
  private readonly known: Map<number, string> = new Map();
  /** The keys of a large response in the order of its rows, which is the order that they are asked for in. */
  private inOrder: { keys: Uint32Array; texts: Generator<string>; next: number } | undefined;

  constructor(field: TermField, decode: (key: number) => string) {
    this.field = field;
    this.decode = decode;
  }

  /** `keys` are those of the rows, out of `size` possible ones. `spell` takes keys. */
  async fetch(keys: Uint32Array, size: number, spell: (keys: Uint32Array) => Promise<Spelt[]>): Promise<void> {
    if (keys.length > MAX_REMEMBERED) {
      if (size * 2 > keys.length) this.inOrder = { keys, texts: textsOf(this.field, await spell(keys)), next: 0 };
      return;
    }
    const distinct = Uint32Array.from(new Set(keys));
    if (distinct.length < MIN_BATCH) return;
    let i = 0;
    for (const text of textsOf(this.field, await spell(distinct))) this.known.set(distinct[i++], text);
  }

  get(key: number): string {
    const { inOrder, known } = this;
    if (inOrder && inOrder.keys[inOrder.next] === key) {
      inOrder.next++;
      return inOrder.texts.next().value;
    }
    let text = known.get(key);
    if (text === undefined) {
      text = this.decode(key);
      known.set(key, text);
    }
    return text;
  }
}
