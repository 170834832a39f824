import type { Arena, Arenas } from "../memory/arena.js";
import { concatenated } from "../memory/arrays.js";
import type { Address } from "../memory/kernels.js";
import { emptySlab, Scratch, type Slab } from "../memory/scratch.js";
import type { PackedInts } from "../ordinals/packed-ints.js";
import { holdersOf, type StoredMap, type StoredPart } from "./global-ordinals.js";
import { type Column, openSegment, type Segment, type SegmentRef } from "./segment.js";

export interface SpellJob {
  map: StoredMap;
  segments: readonly SegmentRef[];
  globalOrds: Uint32Array;
  owner: number;
}

/** Term i is bytes[starts[i] .. ends[i]]. */
export interface Spelt {
  bytes: Uint8Array;
  starts: Uint32Array;
  ends: Uint32Array;
}

const BATCH = 512;

/** Terms that are looked up in about their order share cache lines. This many stretches of them are told apart. */
const STRETCHES = 4096;

/** Sorts rows by a small number that each has, keeping their order. Returns where each number's rows end. */
function groupRows(rows: Uint32Array, groups: Uint32Array, groupCount: number, out: Uint32Array): Uint32Array {
  const ends = new Uint32Array(groupCount + 1);
  for (let i = 0; i < rows.length; i++) ends[groups[i] + 1]++;
  for (let group = 1; group < groupCount; group++) ends[group] += ends[group - 1];
  for (let i = 0; i < rows.length; i++) out[ends[groups[i]]++] = rows[i];
  return ends;
}

/** The rows of `globalOrds`, grouped by a segment that holds the term, and where each segment's rows end. */
function byHolder(
  holders: PackedInts,
  { map, globalOrds, segments }: SpellJob,
): { rows: Uint32Array; ends: Uint32Array } {
  const { length } = globalOrds;
  const [groups, rows, ordered] = [new Uint32Array(length), new Uint32Array(length), new Uint32Array(length)];
  const stretches = Math.min(length, STRETCHES);
  const scale = stretches / (map.valueCount + 1);
  for (let row = 0; row < length; row++) {
    rows[row] = row;
    groups[row] = globalOrds[row] * scale;
  }
  groupRows(rows, groups, stretches, ordered);
  for (let i = 0; i < length; i++) groups[i] = holders.get(globalOrds[ordered[i]]);
  return { rows, ends: groupRows(ordered, groups, segments.length, rows) };
}

/** Spells terms of one arena's segments into its scratch, one after another. */
class Speller {
  readonly scratch: Scratch;
  private readonly job: SpellJob;
  private readonly spelt: Spelt;
  private readonly ords: Address;
  private readonly ends: Address;
  private readonly text: Slab = emptySlab();
  /** Where its text goes among all, and how long it is. */
  private readonly first: number;
  private length: number = 0;

  constructor(arena: Arena, job: SpellJob, spelt: Spelt) {
    this.scratch = new Scratch(arena, job.owner);
    this.job = job;
    this.spelt = spelt;
    this.ords = this.scratch.alloc(BATCH * 4);
    this.ends = this.scratch.alloc(BATCH * 4);
    this.first = spelt.bytes.length;
  }

  /** Takes up to a batch of rows, rows[from .. to], whose terms one segment holds. */
  add(segment: Segment, { deltas, size, subset }: StoredPart, rows: Uint32Array, from: number, to: number): void {
    const { scratch, job, spelt, ords, ends, text, first } = this;
    const { kernels, u32 } = scratch.arena;
    const { blocks, bytes, maxBlockBytes } = (segment.columns.get(job.map.column) as Column).dictionary;
    for (let i = from; i < to; i++) u32[(ends >>> 2) + i - from] = job.globalOrds[rows[i]];
    kernels.segmentOrds(deltas, size, ends, to - from, ords);
    if (subset) kernels.readOrds(subset, 4, ords, 0, to - from, 0, ords);
    for (let next = from; next < to; ) {
      const { length } = this;
      scratch.grow(text, length + maxBlockBytes + BATCH * 16);
      const room = text.bytes - length;
      const own = ords + (next - from) * 4;
      const count = kernels.spellTerms(blocks, bytes, own, to - next, text.address + length, room, maxBlockBytes, ends);
      for (let i = 0; i < count; i++, next++) {
        spelt.starts[rows[next]] = first + this.length;
        this.length = length + u32[(ends >>> 2) + i];
        spelt.ends[rows[next]] = first + this.length;
      }
    }
  }

  finish(): void {
    const { scratch, spelt, text } = this;
    const own = scratch.arena.read(Uint8Array, text.address, this.length);
    spelt.bytes = this.first === 0 ? own : concatenated([spelt.bytes, own]);
  }
}

/** Looks up the terms of many global ordinals, a batch of one segment's at a time. */
export function spellTerms(job: SpellJob, { arenas }: { arenas: Arenas }): Spelt {
  const { map, segments } = job;
  const { rows, ends } = byHolder(holdersOf(map, arenas), job);
  const spelt = { bytes: new Uint8Array(0), starts: new Uint32Array(rows.length), ends: new Uint32Array(rows.length) };
  for (const arena of arenas.values()) {
    let speller: Speller | undefined;
    try {
      for (let index = 0; index < segments.length; index++) {
        if (segments[index].arena !== arena.id) continue;
        for (let from = index === 0 ? 0 : ends[index - 1]; from < ends[index]; from += BATCH) {
          speller ??= new Speller(arena, job, spelt);
          speller.add(
            openSegment(segments[index], arenas),
            map.parts[index],
            rows,
            from,
            Math.min(ends[index], from + BATCH),
          );
        }
      }
      speller?.finish();
    } finally {
      speller?.scratch.dispose();
    }
  }
  return spelt;
}
