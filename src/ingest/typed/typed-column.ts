import { isUtf8 } from "node:buffer";
import { sumOf } from "../../memory/arrays.js";
import { NONE } from "../../memory/kernels.js";
import type { Scalar } from "../../schema.js";
import { temporary } from "../../segment/build-memory.js";
import { MAX_MILLIS } from "../../values/calendar.js";
import type { NumberValues, SourceColumn, TextValues, Values, Want } from "../batch.js";
import * as sign from "../evidence.js";
import { rewriteTerms, TermList } from "../term-table.js";
import { exactDate } from "../text/cell-values.js";
import { bytesText, convertQuickly, decimalText, instantOf, type Meaning, numberOf, type Raw } from "./meaning.js";

/** A column of a columnar file: its dictionaries and plain pages end to end, and the entry of each value. */
export interface Leaf {
  path: string;
  meaning: Meaning;
  entries: ArrayLike<Raw>[];
  /** NONE is a null. */
  codes: Uint32Array;
  docs: Uint32Array | null;
}

const KINDS = { text: "text", boolean: "boolean", float: "number", integer: "number", date: "date" } as const;

/** A column whose type its file declares. Each entry of a dictionary is converted once. */
export class TypedColumn implements SourceColumn {
  readonly path: string;
  readonly docs: Uint32Array | null;
  private readonly leaf: Leaf;
  private readonly firstRow: number;
  private readonly normalize: boolean;
  private numbers: NumberValues | undefined;
  private readonly evidence: sign.Evidence = sign.noEvidence();

  constructor(leaf: Leaf, { firstRow, normalize }: { firstRow: number; normalize: boolean }) {
    this.leaf = leaf;
    this.path = leaf.path;
    this.docs = leaf.docs;
    this.firstRow = firstRow;
    this.normalize = normalize;
  }

  survey(): sign.Evidence {
    const { meaning, codes } = this.leaf;
    const { evidence } = this;
    // Writers give a column of nulls an arbitrary type, which must not count against that of other files.
    if (codes.every((code) => code === NONE)) return evidence;
    if (meaning.kind === "text") return sign.noEvidence(sign.TEXT | sign.MOSTLY_TEXT);
    const { numbers, others } = this.readNumbers();
    evidence.signs |=
      sign.NATIVE | { boolean: sign.BOOLEAN, date: sign.DATE, number: sign.NUMBER }[KINDS[meaning.kind]];
    if (KINDS[meaning.kind] !== "number") return evidence;
    evidence.signs |= sign.FIXED_MARK;
    if (meaning.kind !== "integer" || meaning.scale > 0) evidence.signs |= sign.FRACTION_IF_POINT;
    if (hasNegative(numbers)) evidence.signs |= sign.NEGATIVE;
    others.forEach((value, i) => {
      this.note(sign.signsOfBig(value as bigint), String(value), i);
    });
    evidence.typed = numbers.length;
    return evidence;
  }

  read(want: Want): Values {
    const { meaning } = this.leaf;
    if (want === "text" || meaning.kind === "text") return this.readText();
    if (want !== "nanos" || meaning.kind !== "date") return this.readNumbers();
    const exact = this.mapEntries((raw) => {
      const instant = instantOf(raw, meaning.nanosPerUnit);
      return instant && exactDate(instant);
    });
    const { codes } = this.leaf;
    const others = Array.from(codes, (code) => exact[code] as Scalar);
    return { kind: "date", numbers: new Float64Array(codes.length).fill(NaN), others };
  }

  private note(signs: number, text: string, index: number): void {
    sign.addSigns(this.evidence, signs, { text, at: this.firstRow + (this.docs?.[index] ?? index) });
  }

  private mapEntries<Result>(convert: (raw: Raw) => Result): Result[] {
    const { entries, meaning } = this.leaf;
    return entries.flatMap((raws) => Array.from(raws, (raw) => convert(meaning.decode ? meaning.decode(raw) : raw)));
  }

  private textOf(raw: Raw): string {
    const { meaning } = this.leaf;
    if (meaning.kind === "integer") return decimalText(raw as number, meaning.scale);
    if (meaning.kind === "boolean") return String(Boolean(raw));
    if (meaning.kind !== "date") return raw instanceof Uint8Array ? bytesText(raw) : String(raw);
    const millis = Number(numberOf(raw, meaning));
    return Math.abs(millis) <= MAX_MILLIS ? new Date(millis).toISOString() : String(millis);
  }

  private readText(): TextValues {
    const { entries, meaning, codes } = this.leaf;
    const terms = new TermList();
    for (const raws of entries) {
      for (let i = 0; i < raws.length; i++) {
        const raw = meaning.decode ? meaning.decode(raws[i]) : raws[i];
        terms.append(raw instanceof Uint8Array && isText(raw) ? raw : Buffer.from(this.textOf(raw)));
      }
    }
    const values = terms.values(codes);
    return this.normalize ? rewriteTerms(values, (term) => term.normalize()) : values;
  }

  private readNumbers(): NumberValues {
    if (this.numbers) return this.numbers;
    const { entries, meaning, codes } = this.leaf;
    const table = temporary(
      Float64Array,
      sumOf(entries, (raws) => raws.length),
    );
    /** The entries that are no plain double: a bigint, or the digits of a decimal that was rounded. */
    const special: (bigint | string)[] = [];
    let base = 0;
    for (const raws of entries) {
      const quick = convertQuickly(raws, meaning, table.subarray(base, base + raws.length));
      for (let i = 0; !quick && i < raws.length; i++) {
        const raw = meaning.decode ? meaning.decode(raws[i]) : raws[i];
        const value = numberOf(raw, meaning);
        table[base + i] = Number(value);
        if (typeof value === "bigint") special[base + i] = value;
        else if (meaning.kind === "integer" && meaning.scale > 0 && isRounded(raw))
          special[base + i] = this.textOf(raw);
      }
      base += raws.length;
    }
    const numbers = gather(table, codes);
    const others: Scalar[] = [];
    const mayBeInfinite = meaning.kind === "float" || meaning.kind === "date";
    const isPlain = special.length === 0 && (!mayBeInfinite || allFinite(table));
    for (let i = 0; !isPlain && i < codes.length; i++) {
      const code = codes[i];
      if (code === NONE) continue;
      const odd = special[code];
      if (typeof odd === "string") this.note(sign.ROUNDED, odd, i);
      else if (odd !== undefined) others[i] = odd;
      else if (!Number.isFinite(numbers[i])) {
        this.note(sign.PLACEHOLDER, String(numbers[i]), i);
        this.evidence.placeholders++;
      }
      if (typeof odd === "bigint" || !Number.isFinite(numbers[i])) numbers[i] = NaN;
    }
    this.numbers = { kind: KINDS[meaning.kind] as NumberValues["kind"], numbers, others };
    return this.numbers;
  }
}

function gather(table: Float64Array, codes: Uint32Array): Float64Array {
  const numbers = temporary(Float64Array, codes.length);
  for (let i = 0; i < codes.length; i++) numbers[i] = codes[i] < table.length ? table[codes[i]] : NaN;
  return numbers;
}

function allFinite(values: Float64Array): boolean {
  for (let i = 0; i < values.length; i++) if (!Number.isFinite(values[i])) return false;
  return true;
}

function hasNegative(values: Float64Array): boolean {
  for (let i = 0; i < values.length; i++) if (values[i] < 0) return true;
  return false;
}

function isText(bytes: Uint8Array): boolean {
  for (let i = 0; i < bytes.length; i++) if (bytes[i] >= 0x80) return isUtf8(bytes);
  return true;
}

function isRounded(unscaled: Raw): boolean {
  return Math.abs(Number(unscaled)) >= 1e15 && String(unscaled).replace(/^-|0+$/g, "").length > 15;
}
