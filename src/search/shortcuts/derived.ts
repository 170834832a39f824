import type { Address } from "../../memory/kernels.js";
import type { SearchScope } from "../../scan/workspace.js";
import type { Column, Segment } from "../../segment/segment.js";
import type { Execution } from "../execution.js";

interface SegmentRecipe {
  form: "postings" | "rangeIndex";
  column: string;
  /** 0 for a segment that needs none. */
  bytesOf(segment: Segment, column: Column): number;
}

/** A form of a column in each segment that needs it, if an earlier search has found them all built. */
export function knownInAll(
  { runtime, source }: Execution,
  form: SegmentRecipe["form"],
  column: string,
): Uint32Array | undefined {
  const known = source.survey.column(column)[form];
  return known?.generation === runtime.derived.generation ? known.addresses : undefined;
}

/** As `knownInAll`, and it asks for those that are missing. */
export function derivedInAll(execution: Execution, { form, column, bytesOf }: SegmentRecipe): Uint32Array | undefined {
  const known = knownInAll(execution, form, column);
  if (known) return known;
  const { runtime, source } = execution;
  const { derived, pool } = runtime;
  const task = form === "postings" ? "buildPostings" : "buildRangeIndex";
  let isComplete = true;
  const addresses = Uint32Array.from(source.segments, ({ segment, lease }) => {
    const own = segment.columns.get(column);
    const bytes = own ? bytesOf(segment, own) : 0;
    const build = (owner: number): Promise<Address> => pool.runToEnd(task, { segment: segment.ref, column, owner });
    const address = bytes && derived.want({ form, column, owner: lease, source: lease, bytes, build });
    isComplete &&= address !== 0 || bytes === 0;
    return address;
  });
  if (!isComplete) return undefined;
  source.survey.column(column)[form] = { addresses, generation: derived.generation };
  return addresses;
}

/** For a build from one of a search's maps, which goes on after that search has ended. */
export function scopeOfMap(scope: SearchScope, map: number): SearchScope {
  return { ...scope, maps: [scope.maps[map]], docSets: [], cancel: undefined };
}
