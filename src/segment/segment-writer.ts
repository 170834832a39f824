import type { Arena } from "../memory/arena.js";
import type { Address } from "../memory/kernels.js";
import { PADDING } from "../memory/scratch.js";
import type { SegmentHeader } from "./layout.js";

const ALIGNMENT = 16;

/** Lays out a segment's arrays, and writes them to an arena once their total is known. */
export class SegmentWriter {
  private readonly parts: [offset: number, part: ArrayBufferView][] = [];
  private size: number = ALIGNMENT;

  /** Returns the array's offset, or 0 for none. */
  add(part: ArrayBufferView | null): number {
    if (!part) return 0;
    const offset = this.size;
    this.parts.push([offset, part]);
    this.size += Math.ceil(part.byteLength / ALIGNMENT) * ALIGNMENT;
    return offset;
  }

  finish(header: SegmentHeader, arena: Arena, owner: number): Address {
    const json = Buffer.from(JSON.stringify(header));
    const headerOffset = this.add(json);
    const address = arena.claim(owner, this.size + PADDING);
    // The gaps between arrays go to disk too, and must not carry what the pages held before.
    arena.kernels.fillBytes(address, 0, this.size);
    arena.write(address, Uint32Array.of(headerOffset, json.length));
    for (const [offset, part] of this.parts) arena.write(address + offset, part);
    return address;
  }
}
