import type { SchemaElement, SchemaTree } from "hyparquet";
import { parseFloat16 } from "hyparquet/src/convert.js";
import { asBuffer } from "../byte-views.js";
import { isoDuration, type Meaning, NANOS, type Raw, timeOfDay } from "../typed/meaning.js";

/** A physical column, and the field that it is. */
export interface ParquetLeaf {
  path: string;
  /** From the root down. */
  schemaPath: SchemaTree[];
  /** The definition levels that are a null of the field itself, rather than an empty list or an absent parent. */
  nullLevels: number[];
}

const JULIAN_EPOCH = 2_440_588n;

export function annotation({ converted_type, logical_type }: SchemaElement): string {
  return converted_type ?? logical_type?.type ?? "";
}

function bigEndian(raw: Raw): Raw {
  if (!(raw instanceof Uint8Array)) return raw;
  return BigInt.asIntN(raw.length * 8, BigInt(`0x0${asBuffer(raw).toString("hex")}`));
}

function uuid(raw: Raw): string {
  return asBuffer(raw as Uint8Array)
    .toString("hex")
    .replace(/^(.{8})(.{4})(.{4})(.{4})/, "$1-$2-$3-$4-");
}

function julianNanos(raw: Raw): bigint {
  return (((raw as bigint) >> 64n) - JULIAN_EPOCH) * NANOS.DAYS + BigInt.asUintN(64, raw as bigint);
}

/** Months, days and milliseconds, as an ISO 8601 duration. */
function interval(raw: Raw): string {
  const [months, days, millis] = [0, 4, 8].map((at) => asBuffer(raw as Uint8Array).readUInt32LE(at));
  return isoDuration(months, days, millis / 1000);
}

export function isUnsigned(element: SchemaElement): boolean {
  const { logical_type: logical } = element;
  return annotation(element).startsWith("UINT") || (logical?.type === "INTEGER" && !logical.isSigned);
}

export function meaningOf(element: SchemaElement): Meaning {
  const { type, logical_type: logical } = element;
  const name = annotation(element);
  const unit = logical && "unit" in logical ? logical.unit : name.endsWith("MICROS") ? "MICROS" : "MILLIS";
  if (name.startsWith("TIMESTAMP")) return { kind: "date", nanosPerUnit: NANOS[unit] };
  if (name.startsWith("TIME")) return timeOfDay(NANOS[unit]);
  if (name === "DATE") return { kind: "date", nanosPerUnit: NANOS.DAYS };
  if (name === "DECIMAL") {
    const scale = logical?.type === "DECIMAL" ? logical.scale : (element.scale ?? 0);
    return { kind: "integer", scale, decode: type === "INT32" || type === "INT64" ? undefined : bigEndian };
  }
  if (name === "UUID") return { kind: "text", decode: uuid };
  if (name === "INTERVAL") return { kind: "text", decode: interval };
  if (name === "FLOAT16") return { kind: "float", decode: (raw) => parseFloat16(raw as Uint8Array) ?? NaN };
  if (type === "INT96") return { kind: "date", nanosPerUnit: 1n, decode: julianNanos };
  if (type === "BOOLEAN") return { kind: "boolean" };
  if (type === "FLOAT" || type === "DOUBLE") return { kind: "float" };
  if (type !== "INT32" && type !== "INT64") return { kind: "text" };
  if (!isUnsigned(element)) return { kind: "integer", scale: 0 };
  const decode = (raw: Raw): Raw => (typeof raw === "bigint" ? BigInt.asUintN(64, raw) : (raw as number) >>> 0);
  return { kind: "integer", scale: 0, decode };
}

/** Whether the fields inside it are known only from its values. */
export function isLoose({ element, children }: SchemaTree): boolean {
  return /^(MAP|MAP_KEY_VALUE|JSON|VARIANT)$/.test(annotation(element)) || children.some(isLoose);
}

export function hasVariant({ element, children }: SchemaTree): boolean {
  return annotation(element) === "VARIANT" || children.some(hasVariant);
}

export function isFlat({ element, children }: SchemaTree): boolean {
  return children.length === 0 && element.repetition_type !== "REPEATED";
}

/** The leaves and objects of a top-level field. The levels that only frame a list are no part of a path. */
export function fieldsOf(
  root: SchemaTree,
  top: SchemaTree,
  tidy: (name: string) => string,
): { leaves: ParquetLeaf[]; objects: string[] } {
  const leaves: ParquetLeaf[] = [];
  const objects: string[] = [];
  const visit = (schemaPath: SchemaTree[], path: string, outerNulls: number[]): void => {
    const [parent, node] = schemaPath.slice(-2);
    const { element, children } = node;
    const level = schemaPath.slice(1).filter((each) => each.element.repetition_type !== "REQUIRED").length;
    const nullLevels = element.repetition_type === "OPTIONAL" ? [...outerNulls, level - 1] : outerNulls;
    const inList = annotation(parent.element) === "LIST" && element.repetition_type === "REPEATED";
    const isFrame = annotation(element) === "LIST" || (inList && !/^array$|_tuple$/.test(element.name));
    if (children.length === 0) leaves.push({ path, schemaPath, nullLevels });
    else if (isFrame && children.length === 1) visit([...schemaPath, children[0]], path, nullLevels);
    else {
      objects.push(path);
      for (const child of children) visit([...schemaPath, child], `${path}.${tidy(child.element.name)}`, []);
    }
  };
  visit([root, top], tidy(top.element.name), []);
  return { leaves, objects };
}
