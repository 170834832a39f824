import { type Batch, type DataType, Type } from "@uwdata/flechette";
import { sumOf } from "../../memory/arrays.js";
import { NONE } from "../../memory/kernels.js";
import { temporary } from "../../segment/build-memory.js";
import { type Meaning, NANOS, type Raw, timeOfDay } from "../typed/meaning.js";
import type { Leaf } from "../typed/typed-column.js";

/** Flechette's batch, with the members that only some of its kinds have. */
export type Vector = Batch<unknown> & {
  dictionary: { data: Vector[] };
  view(index: number): Uint8Array;
  children: Vector[];
};

const UNITS = [NANOS.SECONDS, NANOS.MILLIS, NANOS.MICROS, NANOS.NANOS];
export const LISTS: readonly number[] = [
  Type.List,
  Type.LargeList,
  Type.FixedSizeList,
  Type.ListView,
  Type.LargeListView,
];
const BYTES: readonly number[] = [Type.Utf8, Type.LargeUtf8, Type.Binary, Type.LargeBinary];

export function meaningOf(type: DataType): Meaning | undefined {
  switch (type.typeId) {
    case Type.Dictionary:
      return type.dictionary.typeId === Type.Dictionary ? undefined : meaningOf(type.dictionary);
    case Type.Int:
    case Type.Duration:
      return { kind: "integer", scale: 0 };
    case Type.Decimal:
      return { kind: "integer", scale: type.scale };
    case Type.Float:
      return { kind: "float" };
    case Type.Bool:
      return { kind: "boolean" };
    case Type.Date:
      return { kind: "date", nanosPerUnit: type.unit === 0 ? NANOS.DAYS : NANOS.MILLIS };
    case Type.Timestamp:
      return { kind: "date", nanosPerUnit: UNITS[type.unit] };
    case Type.Time:
      return timeOfDay(UNITS[type.unit]);
    default: {
      const others: readonly number[] = [Type.Utf8View, Type.BinaryView, Type.FixedSizeBinary];
      return [...BYTES, ...others].includes(type.typeId) ? { kind: "text" } : undefined;
    }
  }
}

export function isFlat(type: DataType): boolean {
  return meaningOf(type) !== undefined;
}

/** Whether it is made of lists, structs and plain values alone. */
export function isColumnar(type: DataType): boolean {
  if (type.typeId !== Type.Struct && !LISTS.includes(type.typeId)) return isFlat(type) || type.typeId === Type.Null;
  return (type as { children: { type: DataType }[] }).children.every((child) => isColumnar(child.type));
}

/** A batch's values. Those of its nulls are arbitrary, so where they could be out of range they are zeroed. */
function entriesOf(vector: Vector): ArrayLike<Raw> {
  const { type, length, offsets } = vector;
  const values = vector.values as Uint8Array;
  const each = (read: (index: number) => unknown): Raw[] => Array.from({ length }, (_, i) => read(i) as Raw);
  if (BYTES.includes(type.typeId)) return each((i) => values.subarray(Number(offsets[i]), Number(offsets[i + 1])));
  if (type.typeId === Type.Utf8View || type.typeId === Type.BinaryView)
    return each((i) => (isNull(vector, i) ? "" : vector.view(i)));
  const isDecoded =
    type.typeId === Type.Float ? type.precision === 0 : type.typeId === Type.Decimal && type.bitWidth > 32;
  if (isDecoded || type.typeId === Type.Bool || type.typeId === Type.FixedSizeBinary)
    return each((i) => vector.value(i));
  const raws = values.subarray(0, length);
  for (let i = 0; vector.nullCount > 0 && i < length; i++) {
    if (isNull(vector, i)) (raws as unknown as Raw[])[i] = typeof raws[i] === "bigint" ? 0n : 0;
  }
  return raws;
}

export function isNull(vector: Vector, index: number): boolean {
  return vector.nullCount > 0 && !vector.isValid(index);
}

/** The values of a batch that are in use, each with its row. An index of NONE is a null list. */
interface Selection {
  indexes: ArrayLike<number> | null;
  rows: ArrayLike<number> | null;
  firstRow: number;
}

export function itemsOf(vector: Vector, index: number): [start: number, end: number] {
  const { type, offsets, sizes } = vector;
  if (type.typeId === Type.FixedSizeList) return [index * type.stride, (index + 1) * type.stride];
  const start = Number(offsets[index]);
  return [start, sizes ? start + Number(sizes[index]) : Number(offsets[index + 1])];
}

/** The selection of a list's items or a struct's members. */
function descend(vector: Vector, { indexes, rows, firstRow }: Selection): Selection {
  const inner = { indexes: [] as number[], rows: [] as number[], firstRow };
  const isList = vector.type.typeId !== Type.Struct;
  for (let i = 0; i < (indexes ?? vector).length; i++) {
    const index = indexes ? indexes[i] : i;
    const absent = index === NONE || isNull(vector, index);
    if (absent && !isList) continue;
    const [start, end] = absent ? [NONE, NONE + 1] : isList ? itemsOf(vector, index) : [index, index + 1];
    if (!absent && end > vector.children[0]?.length) throw new Error("a list reaches past its items");
    for (let item = start; item < end; item++) {
      inner.indexes.push(item);
      inner.rows.push(rows ? rows[i] : firstRow + i);
    }
  }
  return inner;
}

export function leafOf(path: string, meaning: Meaning, parts: readonly [Vector, Selection][]): Leaf {
  const total = sumOf(parts, ([vector, { indexes }]) => (indexes ?? vector).length);
  const codes = temporary(Uint32Array, total);
  const docs = parts.some(([, { rows }]) => rows) ? new Uint32Array(total) : null;
  const entries: Leaf["entries"] = [];
  let [length, base, size] = [0, 0, 0];
  let last: unknown;
  for (const [vector, { indexes, rows }] of parts) {
    const keyed = vector.type.typeId === Type.Dictionary;
    const sources = keyed ? vector.dictionary.data : [vector];
    const holes = keyed && sources.some(({ nullCount }) => nullCount > 0);
    const isHole = holes ? sources.flatMap((source) => Array.from(source, (value) => value === null)) : undefined;
    if (sources !== last) {
      entries.push(...sources.map(entriesOf));
      base += size;
      size = sumOf(sources, (source) => source.length);
      last = sources;
    }
    docs?.set(rows ?? [], length);
    for (let i = 0, count = (indexes ?? vector).length; i < count; i++) {
      const index = indexes ? indexes[i] : i;
      const key = index === NONE || isNull(vector, index) ? NONE : keyed ? Number(vector.values[index]) : index;
      if (key !== NONE && !(key >= 0 && key < size)) throw new Error("a key is not in its dictionary");
      codes[length++] = key === NONE || isHole?.[key] ? NONE : base + key;
    }
  }
  return { path, meaning, entries, codes, docs };
}

interface Gathering {
  leaves: Leaf[];
  objects: string[];
  tidy(name: string): string;
  wanted(path: string): boolean;
}

function gather(path: string, type: DataType, parts: readonly [Vector, Selection][], into: Gathering): void {
  if (!into.wanted(path) || type.typeId === Type.Null) return;
  const meaning = meaningOf(type);
  if (meaning) return void into.leaves.push(leafOf(path, meaning, parts));
  const selections = parts.map(([vector, selection]) => descend(vector, selection));
  if (type.typeId === Type.Struct) into.objects.push(path);
  for (const [index, child] of (type as { children: { name: string; type: DataType }[] }).children.entries()) {
    const inner = parts.map(([vector], i): [Vector, Selection] => [vector.children[index] as Vector, selections[i]]);
    gather(type.typeId === Type.Struct ? `${path}.${into.tidy(child.name)}` : path, child.type, inner, into);
  }
}

/** Adds the leaves and objects of a top-level column. */
export function gatherColumn(
  name: string,
  column: { type: DataType; data: readonly Batch<unknown>[] },
  into: Gathering,
): void {
  let nextRow = 0;
  const parts = column.data.map((vector): [Vector, Selection] => {
    nextRow += vector.length;
    return [vector as Vector, { indexes: null, rows: null, firstRow: nextRow - vector.length }];
  });
  gather(into.tidy(name), column.type, parts, into);
}
