import type { Arenas } from "../memory/arena.js";
import type { Address } from "../memory/kernels.js";
import { PADDING, withScratch } from "../memory/scratch.js";
import { type Column, openSegment, type Segment, type SegmentRef, storedValues } from "./segment.js";

// A sketch is 255 ascending doubles, which cut a column's stored values into parts of about one size, and then a byte
// for each value: its part. A range reads those bytes, and the values only of the two parts that it ends in.

/** Where the bytes start. */
export const SKETCH_CODES = 256 * 8;

const SAMPLES_PER_PART = 32;
const BLOCK = 4096;

export function sketchBytes(segment: Segment, column: Column): number {
  return SKETCH_CODES + storedValues(segment, column);
}

export function buildSketch(
  job: { segment: SegmentRef; column: string; owner: number },
  { arenas }: { arenas: Arenas },
): Address {
  const segment = openSegment(job.segment, arenas);
  const { arena } = segment;
  const { kernels } = arena;
  const column = segment.columns.get(job.column) as Column;
  const { values, encoding } = column;
  const total = storedValues(segment, column);
  return withScratch(arena, job.owner, (scratch) => {
    const samples = 256 * SAMPLES_PER_PART;
    const doubles = scratch.alloc(Math.max(samples, BLOCK) * 8);
    const read = (positions: Address, first: number, count: number): Address => {
      if (encoding === 8) {
        kernels.readKeys(values, 8, positions, first, count, 0n, doubles);
        kernels.keysToDoubles(doubles, count, false, doubles);
      } else kernels.readDoubles(values, encoding, positions, first, count, 0, doubles);
      return doubles;
    };
    // Steps of the golden ratio fall in step with no period of the data.
    const positions = Uint32Array.from({ length: samples }, (_, i) => ((i * 0.618033988749895) % 1) * total);
    const sample = arena.read(Float64Array, read(scratch.copy(positions), 0, samples), samples).sort();
    const sketch = arena.claim(job.owner, sketchBytes(segment, column) + PADDING);
    arena.write(
      sketch,
      Float64Array.from({ length: 255 }, (_, part) => sample[(part + 1) * SAMPLES_PER_PART]),
    );
    for (let first = 0; first < total; first += BLOCK) {
      const count = Math.min(BLOCK, total - first);
      kernels.sketchCodes(sketch, read(0, first, count), count, sketch + SKETCH_CODES + first);
    }
    return sketch;
  });
}
