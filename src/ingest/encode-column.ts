import { illegalArgument, quote, TermwiseError } from "../errors.js";
import type { Field } from "../mapping/field.js";
import { GENERATED_PREFIX } from "../mapping/generated-id.js";
import { NONE } from "../memory/kernels.js";
import type { Scalar } from "../schema.js";
import { DOC_COUNT_COLUMN, ID_COLUMN, type RawNumbers, type RawTerms, ROOT_SPACE } from "../segment/chunk.js";
import { MAX_MILLIS } from "../values/calendar.js";
import type { NumberValues, TextValues, Values, Want } from "./batch.js";
import { asBuffer } from "./byte-views.js";
import { NumberBuffer, TermBuffer } from "./column-buffers.js";
import { MAX_TERM_LENGTH } from "./document-writer.js";
import { idText, MAX_ID_LENGTH } from "./ids.js";

export type FieldColumn = RawTerms | RawNumbers;

interface Target {
  field: Field;
  docs: Uint32Array | null;
  rows: number;
  refuse(row: number, message: string): void;
}

export function wantOf(field: Field): Want {
  if (field.storage === "terms") return "text";
  if (field.storage !== "integer") return "number";
  if (field.meaning !== "date") return field.meaning;
  if (field.definition.format !== undefined) return "raw";
  return field.reading === "nanos" ? "nanos" : "date";
}

/** Reads the values one by one, as a document would hold them. */
export function scalarsOf(values: Values): (index: number) => Scalar | null {
  if (values.kind === "text") {
    const { codes, offsets } = values;
    const bytes = asBuffer(values.bytes);
    return (i) => (codes[i] === NONE ? null : bytes.toString("utf8", offsets[codes[i]], offsets[codes[i] + 1]));
  }
  const { kind, numbers, others } = values;
  return (i) => {
    if (Number.isNaN(numbers[i])) return others[i] ?? null;
    return kind === "number" ? numbers[i] : kind === "date" ? new Date(numbers[i]) : numbers[i] === 1;
  };
}

function hasOptions({ definition }: Field): boolean {
  return Object.entries(definition).some(
    ([name, value]) => value != null && !/^(type|inferred|eager_global_ordinals|ignore_malformed|coerce)$/.test(name),
  );
}

/** The values that are not null, with their rows. */
function present<Kind extends Uint32Array | Float64Array>(
  values: Kind,
  docs: Uint32Array | null,
): { kept: Kind; docs: Uint32Array } {
  const kept = values.slice() as Kind;
  const rows = new Uint32Array(values.length);
  const none = values instanceof Uint32Array ? NONE : NaN;
  let count = 0;
  for (let i = 0; i < values.length; i++) {
    if (values[i] === none || Number.isNaN(values[i])) continue;
    kept[count] = values[i];
    rows[count++] = docs ? docs[i] : i;
  }
  return { kept: kept.subarray(0, count) as Kind, docs: rows.subarray(0, count) };
}

const GENERATED_START = GENERATED_PREFIX.charCodeAt(0);

function termsAsTheyAre({ bytes, offsets, codes }: TextValues, target: Target): FieldColumn | undefined {
  if (target.field.definition.type !== "keyword") return undefined;
  const isId = target.field.name === ID_COLUMN;
  const [least, most] = isId ? [1, MAX_ID_LENGTH] : [0, MAX_TERM_LENGTH];
  for (let code = 0; code + 1 < offsets.length; code++) {
    const length = offsets[code + 1] - offsets[code];
    if (length < least || length > most || (isId && bytes[offsets[code]] === GENERATED_START)) return undefined;
  }
  const { kept, docs } = codes.includes(NONE) ? present(codes, target.docs) : { kept: codes, docs: target.docs };
  return { storage: "terms", space: ROOT_SPACE, docs, bytes, offsets, codes: kept };
}

/** Whether a field stores every integer between two as it is. */
function holdsIntegers(field: Field, min: number, max: number): boolean {
  if (field.storage !== "integer" || field.reading !== "plain" || field.name === DOC_COUNT_COLUMN) return false;
  const limit = field.meaning === "date" ? MAX_MILLIS : Number.MAX_SAFE_INTEGER;
  if (min < -limit || max > limit) return false;
  if (field.meaning !== "number" || min > max) return true;
  return !(attempt(() => [min, max].map((value) => field.encode(value))) instanceof TermwiseError);
}

function numbersAsTheyAre({ kind, numbers, others }: NumberValues, target: Target): FieldColumn | undefined {
  const { field } = target;
  if (others.length > 0 || wantOf(field) !== kind) return undefined;
  let min = Infinity;
  let max = -Infinity;
  let whole = true;
  let hasNulls = false;
  for (let i = 0; i < numbers.length; i++) {
    const value = numbers[i];
    if (value < min) min = value;
    if (value > max) max = value;
    if (Math.floor(value) === value) continue;
    if (Number.isNaN(value)) hasNulls = true;
    else whole = false;
  }
  if (field.definition.type !== "double" && !(whole && holdsIntegers(field, min, max))) return undefined;
  const { kept, docs } = hasNulls ? present(numbers, target.docs) : { kept: numbers, docs: target.docs };
  return { storage: field.storage as RawNumbers["storage"], space: ROOT_SPACE, docs, values: kept };
}

function attempt<Value>(action: () => Value): Value | TermwiseError {
  try {
    return action();
  } catch (error) {
    if (error instanceof TermwiseError) return error;
    throw error;
  }
}

type Encoded = string | Uint8Array | number | bigint | null;

/** The rules that a document's value goes through. */
function encoderOf(field: Field): (given: Scalar | null) => Encoded {
  const { null_value = null, ignore_above = Infinity, type } = field.definition;
  return (given) => {
    const value = given === "" && field.storage !== "terms" && type !== "boolean" ? null_value : (given ?? null_value);
    if (value === null) return null;
    if (field.storage !== "terms") {
      const number = field.encode(value);
      if (field.name === DOC_COUNT_COLUMN && number < 1)
        throw illegalArgument(`expected at least 1, got ${quote(value)}`);
      return number;
    }
    const term = field.encode(field.name === ID_COLUMN ? idText(value) : value);
    if (term.length > ignore_above) return null;
    if (term.length > MAX_TERM_LENGTH)
      throw illegalArgument(`a value passes the limit of ${MAX_TERM_LENGTH} characters`);
    return term;
  };
}

function encodeEach(values: Values, { field, docs, rows, refuse }: Target): FieldColumn {
  const buffer = field.storage === "terms" ? new TermBuffer(ROOT_SPACE) : new NumberBuffer(ROOT_SPACE);
  if (buffer instanceof NumberBuffer) buffer.storage = field.storage as RawNumbers["storage"];
  const scalarAt = scalarsOf(values);
  const encode = encoderOf(field);
  const codes = values.kind === "text" ? values.codes : undefined;
  const byCode = new Map<number, Encoded | TermwiseError>();
  for (let i = 0; i < (docs?.length ?? rows); i++) {
    let encoded = codes && byCode.get(codes[i]);
    if (encoded === undefined) {
      encoded = attempt(() => encode(scalarAt(i)));
      if (codes) byCode.set(codes[i], encoded);
    }
    const row = docs ? docs[i] : i;
    if (encoded instanceof TermwiseError) {
      if (!field.definition.ignore_malformed)
        refuse(row, `field ${quote(field.name)} (${field.definition.type}): ${encoded.message}`);
    } else if (encoded !== null) buffer.push(row, encoded as never);
  }
  return buffer.view(rows) as FieldColumn;
}

/** A column's values as a field stores them. Where the field would change none, they are taken whole. */
export function encodeColumn(values: Values, target: Target): FieldColumn {
  const { field, docs, refuse } = target;
  if (docs && (field.name === ID_COLUMN || field.name === DOC_COUNT_COLUMN)) {
    for (let i = 1; i < docs.length; i++) if (docs[i] === docs[i - 1]) refuse(docs[i], `${field.name} takes one value`);
  }
  if (hasOptions(field)) return encodeEach(values, target);
  const whole = values.kind === "text" ? termsAsTheyAre(values, target) : numbersAsTheyAre(values, target);
  return whole ?? encodeEach(values, target);
}
