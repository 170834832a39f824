import { float16 } from "./libraries.js";

/** The nearest 16-bit float, or an infinity past 65,504. It rounds through a 32-bit float, as Elasticsearch does. */
export function roundToHalf(value: number): number {
  return float16().f16round(Math.fround(value));
}
