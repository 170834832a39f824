import { Type } from "@uwdata/flechette";
import { firstWhere } from "../../memory/arrays.js";
import { NONE } from "../../memory/kernels.js";
import { isoDuration } from "../typed/meaning.js";
import { plainValue } from "../typed/plain-value.js";
import { isNull, itemsOf, LISTS, leafOf, meaningOf, type Vector } from "./leaves.js";

type Union = Vector & { typeIds: Int8Array; typeMap: Record<number, number> };

type Reader = (index: number) => unknown;

/** An interval is months; or days and milliseconds; or months, days and nanoseconds. */
function intervalText(parts: number | Iterable<number>): string {
  if (typeof parts === "number") return isoDuration(parts, 0, 0);
  const [first, second, third] = parts;
  return third === undefined ? isoDuration(0, first, second / 1e3) : isoDuration(first, second, third / 1e9);
}

/** Reads the values of a batch that holds others, where they are not null. */
function containerReader(vector: Vector): Reader {
  const { type, offsets } = vector;
  const children = (vector.children ?? []) as Vector[];
  const inner = children.map(objectsOf);
  const items = (index: number): unknown[] => inner[0].slice(...itemsOf(vector, index));
  if (LISTS.includes(type.typeId)) return items;
  switch (type.typeId) {
    case Type.Struct:
      return (index) => new Map(type.children.map(({ name }, i) => [name, inner[i][index]]));
    case Type.Map:
      return (index) =>
        new Map(items(index).map((entry) => [...(entry as Map<string, unknown>).values()] as [unknown, unknown]));
    case Type.RunEndEncoded:
      return (index) => inner[1][firstWhere(inner[0].length, (run) => Number(inner[0][run]) > index)];
    case Type.Union: {
      const { typeIds, typeMap } = vector as Union;
      return (index) => inner[typeMap[typeIds[index]]][offsets ? Number(offsets[index]) : index];
    }
    case Type.Interval:
      return (index) => intervalText(vector.at(index) as number | Iterable<number>);
    default:
      return (index) => vector.at(index);
  }
}

/** A batch's values, with its lists, structs and maps whole. */
export function objectsOf(vector: Vector): unknown[] {
  const { type, length } = vector;
  const meaning = meaningOf(type);
  if (meaning) {
    const { entries, codes } = leafOf("", meaning, [[vector, { indexes: null, rows: null, firstRow: 0 }]]);
    const raws = entries.flatMap((part) => Array.from(part));
    return Array.from(codes, (code) => (code === NONE ? null : plainValue(raws[code], meaning)));
  }
  const read = containerReader(vector);
  return Array.from({ length }, (_, index) =>
    type.typeId === Type.Null || isNull(vector, index) ? null : read(index),
  );
}
