import { eachPage } from "../collect/joins/links.js";
import type { Address } from "../memory/kernels.js";
import { gather } from "../scan/batch.js";
import type { Workspace } from "../scan/workspace.js";
import { type Matcher, onColumn } from "./column-matchers.js";
import type { JoinFilter } from "./relations.js";

/** Ordinals a kernel call: whole words of a bitset. */
const STRETCH = 2048;

/** The documents whose id the other side of a join has often enough. */
export function joinMatcher(space: Workspace, { column: name, least, most, links }: JoinFilter): Matcher {
  const { kernels, arena } = space;
  const { pages, map } = links as NonNullable<JoinFilter["links"]>;
  const [counts, accepted] = [space.memo(), space.memo()];
  const buffer = space.scratch.alloc(STRETCH * 4);

  const countAll = (): Address => {
    if (counts.bytes > 0) return counts.address;
    space.store.growZeroed(counts, map.valueCount * 4);
    eachPage(space, pages, ({ ords, count }) => kernels.countIds(counts.address, ords, count));
    return counts.address;
  };

  return onColumn(space, name, (visit, { values, width }) => {
    if (pages.length === 0 || least > most) return false;
    const { size, deltas } = map.parts[visit.index];
    const isNew = space.renew(accepted, visit, Math.ceil((size + 1) / 8));
    // The bits are by stored value, which is the ordinal + 1.
    for (let from = 0; isNew && from <= size; from += STRETCH) {
      const count = Math.min(STRETCH, size + 1 - from);
      const skipped = from === 0 ? 1 : 0;
      arena.u32[buffer >>> 2] = 0;
      if (deltas) kernels.unpackOrds(deltas, from + skipped - 1, from + count - 1, buffer + skipped * 4);
      else kernels.sequence(buffer + skipped * 4, from + skipped - 1, count - skipped);
      kernels.rangeBits(
        gather(space, countAll(), buffer, count, buffer),
        4,
        count,
        least,
        most - least,
        accepted.address + from / 8,
      );
    }
    return (from, to, out) => kernels.memberBits(values + from * width, width, to - from, accepted.address, out);
  });
}
