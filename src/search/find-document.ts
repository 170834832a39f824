import { fetchHits } from "../hits/fetch.js";
import { GeneratedIds } from "../hits/generated-ids.js";
import { type Source, type SourceFilter, WHOLE_SOURCE } from "../hits/source-filter.js";
import { asTerm } from "../ordinals/terms.js";
import { ROOT_SPACE } from "../segment/chunk.js";
import { IdLookup } from "../segment/deletes.js";
import { hasBit, viewBits } from "../segment/live-docs.js";
import type { Searchable } from "./searchable.js";

type Documents = Pick<Searchable, "mappings" | "segments">;

function placeOf({ segments }: Documents, id: string): [segment: number, doc: number] | undefined {
  const term = asTerm(Buffer.from(id));
  for (let index = segments.length - 1; index >= 0; index--) {
    const { segment, live } = segments[index];
    const doc = new IdLookup(segment).find(term);
    if (doc < 0) continue;
    const bits = viewBits(segment, live);
    if (!bits || hasBit(bits, doc)) return [index, doc];
  }
  return new GeneratedIds(segments.map(({ segment }) => segment)).find(id);
}

/**
 * The live document with an id, in a snapshot that the caller holds. Its integers past 2^53 are bigints. It has no
 * source if the mappings disable that, or the filter is false.
 */
export function findDocument(
  snapshot: Documents,
  id: string,
  filter: SourceFilter | false = WHOLE_SOURCE,
): { source?: Source } | undefined {
  const place = placeOf(snapshot, id);
  if (!place) return undefined;
  const { mappings } = snapshot;
  if (!filter || mappings.root._source?.enabled === false) return {};
  const segments = snapshot.segments.map(({ segment }) => segment);
  const fetch = { space: ROOT_SPACE, source: filter, fields: [], exact: true };
  return { source: fetchHits(fetch, Uint32Array.from(place), { mappings, segments })[0].source };
}
