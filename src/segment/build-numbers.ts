import { sumOf } from "../memory/arrays.js";
import { temporary } from "./build-memory.js";
import type { RawNumbers } from "./chunk.js";
import { type Shape, sortRuns } from "./column-shape.js";
import { type ColumnHeader, FLOAT32, FLOAT64, ZONE_VALUES } from "./layout.js";
import type { SegmentWriter } from "./segment-writer.js";

type NarrowArray = Uint8Array | Uint16Array | Uint32Array | Float32Array | Float64Array;
type NumberParts = Pick<ColumnHeader, "storage" | "encoding" | "values" | "min" | "max" | "tiniest" | "zones">;

function joinDoubles(parts: readonly RawNumbers[]): Float64Array {
  const values = temporary(
    Float64Array,
    sumOf(parts, (part) => part.values.length),
  );
  let length = 0;
  for (const part of parts) {
    values.set(part.values instanceof Float64Array ? part.values : Float64Array.from(part.values, Number), length);
    length += part.values.length;
  }
  return values;
}

function joinLongs(parts: readonly RawNumbers[]): BigInt64Array {
  const values = new BigInt64Array(sumOf(parts, (part) => part.values.length));
  let length = 0;
  for (const part of parts) {
    if (part.values instanceof BigInt64Array) values.set(part.values, length);
    else for (let i = 0; i < part.values.length; i++) values[length + i] = BigInt(part.values[i]);
    length += part.values.length;
  }
  return values;
}

/** Puts single values at their documents' positions. A gap repeats a neighbour, so that it widens no zone. */
function spread<Values extends Float64Array | BigInt64Array>(
  values: Values,
  { docs, docCount, starts, present }: Shape,
): Values {
  if (starts || !present || !docs) return values;
  const spreadOut = new (values.constructor as new (length: number) => Values)(docCount);
  for (let doc = 0, i = 0; doc < docCount; doc++) {
    spreadOut[doc] = values[i];
    if (docs[i] === doc && i + 1 < docs.length) i++;
  }
  return spreadOut;
}

/** Typed arrays of both kinds pass through here, one call for each zone, so the two loops are kept apart. */
function doubleZones(values: Float64Array): Float64Array {
  const zones = new Float64Array(Math.ceil(values.length / ZONE_VALUES) * 2);
  for (let zone = 0; zone * 2 < zones.length; zone++) {
    let min = Infinity;
    let max = -Infinity;
    for (let i = zone * ZONE_VALUES, end = Math.min(values.length, i + ZONE_VALUES); i < end; i++) {
      if (values[i] < min) min = values[i];
      if (values[i] > max) max = values[i];
    }
    zones[zone * 2] = min;
    zones[zone * 2 + 1] = max;
  }
  return zones;
}

function longZones(values: BigInt64Array): BigInt64Array {
  const zones = new BigInt64Array(Math.ceil(values.length / ZONE_VALUES) * 2);
  for (let i = 0; i < values.length; i++) {
    const zone = Math.floor(i / ZONE_VALUES) * 2;
    if (i % ZONE_VALUES === 0 || values[i] < zones[zone]) zones[zone] = values[i];
    if (i % ZONE_VALUES === 0 || values[i] > zones[zone + 1]) zones[zone + 1] = values[i];
  }
  return zones;
}

function extent<Value extends number | bigint>(zones: ArrayLike<Value>): [min: Value, max: Value] {
  let min: Value = zones[0];
  let max: Value = zones[1];
  for (let i = 2; i < zones.length; i += 2) {
    if (zones[i] < min) min = zones[i];
    if (zones[i + 1] > max) max = zones[i + 1];
  }
  return [min, max];
}

/** The least magnitude above 0, if there is one. */
function tiniest(values: Float64Array): string | undefined {
  let least = Infinity;
  for (let i = 0; i < values.length; i++) {
    const size = Math.abs(values[i]);
    if (size < least && size > 0) least = size;
  }
  return least === Infinity ? undefined : String(least);
}

/** The distances from `min`. They pass through one kind of array, which keeps the loop monomorphic. */
function narrowest(values: Float64Array, min: number, max: number): NarrowArray {
  const distances = temporary(Uint32Array, values.length);
  for (let i = 0; i < values.length; i++) distances[i] = values[i] - min;
  if (max - min < 2 ** 8) return new Uint8Array(distances);
  return max - min < 2 ** 16 ? new Uint16Array(distances) : distances.slice();
}

function writeLongs(values: BigInt64Array, writer: SegmentWriter): NumberParts {
  const zones = longZones(values);
  const [min, max] = extent(zones);
  const bounds = { storage: "integer" as const, min: String(min), max: String(max) };
  if (max - min >= 2n ** 32n) return { ...bounds, encoding: 8, values: writer.add(values), zones: writer.add(zones) };
  const distances = temporary(Float64Array, values.length);
  for (let i = 0; i < values.length; i++) distances[i] = Number(values[i] - min);
  return { ...writeIntegers(distances, writer), ...bounds };
}

/** Safe integers become 64-bit ones by halves, which spares a bigint for each. */
function toLongs(values: Float64Array): BigInt64Array {
  const halves = new Int32Array(values.length * 2);
  for (let i = 0; i < values.length; i++) {
    const high = Math.floor(values[i] * 2 ** -32);
    halves[i * 2] = values[i] - high * 2 ** 32;
    halves[i * 2 + 1] = high;
  }
  return new BigInt64Array(halves.buffer);
}

function writeIntegers(values: Float64Array, writer: SegmentWriter): NumberParts {
  const zones = doubleZones(values);
  const [min, max] = extent(zones);
  const bounds = { storage: "integer" as const, min: String(min), max: String(max) };
  if (max - min >= 2 ** 32) {
    return { ...bounds, encoding: 8, values: writer.add(toLongs(values)), zones: writer.add(toLongs(zones)) };
  }
  const narrow = narrowest(values, min, max);
  const distances = zones.map((bound) => bound - min);
  return { ...bounds, encoding: narrow.BYTES_PER_ELEMENT, values: writer.add(narrow), zones: writer.add(distances) };
}

/** Writes numbers in the narrowest form that holds them. Integers beside fractions, as after widening, become doubles. */
export function buildNumbers(parts: readonly RawNumbers[], shape: Shape, writer: SegmentWriter): NumberParts {
  const storage = parts.every((part) => part.storage === parts[0].storage) ? parts[0].storage : "float64";
  if (storage === "integer" && parts.some((part) => part.values instanceof BigInt64Array)) {
    const longs = joinLongs(parts);
    sortRuns(longs, shape);
    return writeLongs(spread(longs, shape), writer);
  }
  const joined = joinDoubles(parts);
  sortRuns(joined, shape);
  const values = spread(joined, shape);
  if (storage === "integer") return writeIntegers(values, writer);
  const zones = doubleZones(values);
  const [min, max] = extent(zones);
  return {
    storage,
    min: String(min),
    max: String(max),
    tiniest: tiniest(values),
    encoding: storage === "float32" ? FLOAT32 : FLOAT64,
    values: writer.add(storage === "float32" ? new Float32Array(values) : values.slice()),
    zones: writer.add(zones),
  };
}
