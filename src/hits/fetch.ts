import { type Field, type TermField, wholeColumn } from "../mapping/field.js";
import { IndexMappings } from "../mapping/index-mappings.js";
import type { MappingData } from "../mapping/parse-mappings.js";
import { parseSource } from "../mapping/source-text.js";
import type { Arenas } from "../memory/arena.js";
import { setOwn } from "../schema.js";
import { ID_COLUMN, ROOT_SPACE, SOURCE_COLUMN } from "../segment/chunk.js";
import { DocValues } from "../segment/doc-values.js";
import { openSegment, type Segment, type SegmentRef } from "../segment/segment.js";
import { StoredSource } from "../segment/stored-source.js";
import { GeneratedIds } from "./generated-ids.js";
import { sourceRebuilder } from "./rebuild-source.js";
import { type Shown, shownInteger, valuesShower } from "./shown-values.js";
import { filterSource, objectsAt, type Source, type SourceFilter } from "./source-filter.js";

/** What to read of each hit. */
export interface Fetch {
  space: string;
  source: SourceFilter | undefined;
  /** With `words`, a text field gives those instead of its whole values. */
  fields: { name: string; format?: string; words?: boolean }[];
  exact: boolean;
}

/** Which object of a document a hit is. */
interface NestedPlace {
  field: string;
  offset: number;
  _nested?: NestedPlace;
}

export interface Fetched {
  id: string;
  nested?: NestedPlace;
  source?: Source;
  fields?: Record<string, Shown[]>;
}

function fieldsReader(
  { fields, exact }: Fetch,
  mappings: IndexMappings,
  segment: Segment,
): (doc: number) => Fetched["fields"] {
  const readers = fields.map(({ name, format, words }) => {
    const field = mappings.field(name) as Field;
    const column = new DocValues(segment, words ? field.column : wholeColumn(field));
    return { name, column, show: valuesShower(field, { format, exact }) };
  });
  return (doc) => {
    let found: Fetched["fields"];
    for (const { name, column, show } of readers) {
      const values = show(column, doc);
      if (values.length === 0) continue;
      found ??= {};
      setOwn(found, name, values);
    }
    return found;
  };
}

/** `mappings` are those of the search, and `own` those of the segment's index, which decide its sources. */
function segmentFetcher(
  fetch: Fetch,
  { mappings, own }: { mappings: IndexMappings; own: IndexMappings },
  segment: Segment,
  generate: (doc: number) => string,
): (doc: number) => Fetched {
  const { space, exact } = fetch;
  const filter = own.root._source?.enabled === false ? undefined : fetch.source;
  const ids = new DocValues(segment, ID_COLUMN);
  const { decode } = mappings.field(ID_COLUMN) as TermField;
  const upwards = (mappings.spacesBetween(ROOT_SPACE, space) ?? []).reverse().map((path) => {
    const outer = mappings.spaceOf(path);
    return { field: outer === ROOT_SPACE ? path : path.slice(outer.length + 1), objects: new DocValues(segment, path) };
  });
  const stored = filter && segment.columns.has(SOURCE_COLUMN) ? new StoredSource(segment) : undefined;
  const readFields = fieldsReader(fetch, mappings, segment);
  let rebuild: ((doc: number) => Source) | undefined;

  return (doc) => {
    let root = doc;
    let nested: NestedPlace | undefined;
    for (const { field, objects } of upwards) {
      const parent = objects.parentOf(root);
      nested = { field, offset: root - objects.span(parent)[0], ...(nested && { _nested: nested }) };
      root = parent;
    }
    const hit: Fetched = { id: ids.terms(root, decode)[0] ?? generate(root), nested, fields: readFields(doc) };
    const text = stored?.text(root);
    if (filter && text) {
      let source = parseSource(text, (integer) => shownInteger(integer, exact));
      for (let step = nested; step; step = step._nested) source = objectsAt(source, step.field)[step.offset] ?? {};
      hit.source = filterSource(source, space, filter);
    } else if (filter) {
      rebuild ??= sourceRebuilder(space, { mappings: own, segment, includes: filter.includes, exact });
      hit.source = filterSource(rebuild(doc), space, filter);
    }
    return hit;
  };
}

/** Reads the documents at `places`, which holds the segment and the document of one after another. */
export function fetchHits(
  fetch: Fetch,
  places: Uint32Array,
  from: { mappings: IndexMappings; segments: readonly Segment[]; indexes?: readonly string[] },
): Fetched[] {
  const { mappings, segments } = from;
  const generated = new GeneratedIds(segments, from.indexes);
  const fetchers: ((doc: number) => Fetched)[] = [];
  const owners = new Map<string | undefined, IndexMappings>();
  const fetcherOf = (index: number): ((doc: number) => Fetched) => {
    const name = from.indexes?.[index];
    const own = owners.get(name) ?? mappings.ofIndex(name);
    owners.set(name, own);
    return segmentFetcher(fetch, { mappings, own }, segments[index], (doc) => generated.idOf(index, doc));
  };
  const hits = new Array<Fetched>(places.length / 2);
  // In the order of the documents, each block of stored source is inflated once.
  const order = [...hits.keys()].sort((a, b) => places[a * 2] - places[b * 2] || places[a * 2 + 1] - places[b * 2 + 1]);
  for (const hit of order) {
    const index = places[hit * 2];
    fetchers[index] ??= fetcherOf(index);
    hits[hit] = fetchers[index](places[hit * 2 + 1]);
  }
  return hits;
}

export interface FetchJob {
  fetch: Fetch;
  places: Uint32Array;
  mappings: MappingData;
  segments: readonly SegmentRef[];
  indexes: readonly string[];
}

export function fetchTask(job: FetchJob, { arenas }: { arenas: Arenas }): Fetched[] {
  const segments = job.segments.map((ref) => openSegment(ref, arenas));
  return fetchHits(job.fetch, job.places, { mappings: IndexMappings.of(job.mappings), segments, indexes: job.indexes });
}
