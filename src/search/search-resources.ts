import type { Aggregation, Estimate, OrdinalsHandle, OrdinalsUse, Resources } from "../aggregations/definition.js";
import { tooManyBuckets } from "../collect/selection.js";
import type { KeySpec, Level, Route } from "../collect/specs.js";
import type { Field } from "../mapping/field.js";
import type { IndexMappings } from "../mapping/index-mappings.js";
import type { Filter } from "../query/filter.js";
import { ALL } from "../query/filter.js";
import type { DocSet, SearchScope } from "../scan/workspace.js";
import { ROOT_SPACE } from "../segment/chunk.js";
import type { ColumnStats } from "../segment/column-stats.js";
import type { FilteredMap } from "../segment/frequent-words.js";
import type { GlobalOrdinals, StoredMap } from "../segment/global-ordinals.js";
import { HITS, matchSets, type SetRequest, sizeOf } from "./doc-sets.js";
import type { Execution } from "./execution.js";
import type { SearchHits } from "./hit-services.js";
import { resolveJoins } from "./join-filters.js";
import { levelFor, routeTo } from "./levels.js";
import { RESPONSE_BYTES } from "./rounds.js";

/** Mapping one hit's term costs about as much as merging this many terms of whole dictionaries. */
const TERMS_PER_HIT = 32;
/** And setting such a map up, as this many. */
const TERMS_PER_MAP = 16384;
/** A whole map seldom takes more for each term of the dictionaries. */
const MAP_BYTES_PER_TERM = 4;

interface MapRequest extends OrdinalsUse {
  field: Field;
  handle: OrdinalsHandle;
  /** For a field with a frequency filter: the set of all its documents. */
  live?: number;
}

/** Gathers what a request's aggregations ask for while they are parsed, and then makes it. */
export class SearchResources implements Resources {
  readonly mappings: IndexMappings;
  readonly now: number;
  readonly maxBuckets: number;
  readonly hasDeletes: boolean;
  readonly segmentCount: number;
  readonly hits: SearchHits;
  sets: DocSet[] = [];
  private readonly execution: Execution;
  private readonly setRequests: SetRequest[];
  private readonly mapRequests: MapRequest[] = [];
  private maps: GlobalOrdinals[] = [];

  constructor(execution: Execution, { query, now, hits }: { query: Filter; now: number; hits: SearchHits }) {
    const { mappings, survey } = execution.source;
    this.execution = execution;
    this.mappings = mappings;
    this.now = now;
    this.hits = hits;
    this.maxBuckets = execution.runtime.maxBuckets;
    this.segmentCount = survey.segments.length;
    this.hasDeletes = survey.hasDeletes;
    this.setRequests = [{ filter: query, space: ROOT_SPACE, everywhere: true }];
  }

  stats({ column, space }: Pick<Field, "column" | "space">): ColumnStats {
    return this.execution.source.survey.column(column, space).stats;
  }

  ordinals(field: Field, { everywhere, hint }: OrdinalsUse): OrdinalsHandle {
    const index = this.mapRequests.length;
    const known = this.mapRequests.find((each) => each.field.column === field.column);
    const request: MapRequest = known ?? { field, handle: { index, get: () => this.maps[index] } };
    if (!known) this.mapRequests.push(request);
    if (field.column !== "" && field.definition.fielddata_frequency_filter)
      request.live ??= this.docSet(ALL, { space: field.space, everywhere: true });
    request.everywhere ||= everywhere || field.space !== ROOT_SPACE || request.live !== undefined;
    request.hint ??= hint;
    return request.handle;
  }

  docSet(filter: Filter, options: { space: string; everywhere: boolean }): number {
    return this.setRequests.push({ filter, ...options }) - 1;
  }

  checkRoom(buckets: number, place: string): void {
    const { execution, maxBuckets } = this;
    if (buckets > maxBuckets) throw tooManyBuckets({ maxBuckets, place });
    const lease = execution.newLease();
    lease.charge(buckets * RESPONSE_BYTES);
    execution.release(lease);
  }

  docCount(docSet: number): number {
    return sizeOf(this.sets[docSet]);
  }

  levelFor(keys: KeySpec, estimate: Estimate, bitsPerCell: number): Level {
    return levelFor(keys, { ...estimate, bitsPerCell }, this.execution.runtime.tuning);
  }

  routeTo(aggregation: Aggregation): Route {
    return routeTo(aggregation, this.execution.runtime.tuning);
  }

  /** Runs the query and the filters, and gets the OrdinalMaps. */
  async prepare(): Promise<SearchScope> {
    const { execution } = this;
    for (const { filter } of this.setRequests) await resolveJoins(execution, filter);
    this.sets = await matchSets(execution, this.setRequests);
    const maps = await Promise.all(
      this.mapRequests.map(async (request) => this.filtered(await this.mapFor(request), request)),
    );
    this.maps = maps.map((stored) => execution.source.survey.ordinals(stored, execution.runtime.heap.arenas));
    return execution.scope({ maps, docSets: this.sets });
  }

  private async filtered(map: StoredMap, { field, live }: MapRequest): Promise<FilteredMap> {
    const filter = field.definition.fielddata_frequency_filter;
    if (!filter || live === undefined) return map;
    const job = { map, filter, segments: this.execution.source.survey.refs, live: this.sets[live].bits };
    return { ...map, kept: await this.execution.run("frequentWords", job) };
  }

  private async mapFor(request: MapRequest): Promise<StoredMap> {
    const { execution } = this;
    const { survey } = execution.source;
    const { column, name } = request.field;
    const { trivialMap } = survey.column(column);
    if (trivialMap) return trivialMap;
    const [phase, end] = execution.profile.begin("ordinals", [name]);
    const hitsOnly = this.prefersHits(request);
    phase.strategy = hitsOnly ? "terms of the hits" : execution.source.hasOrdinals(column) ? "cached" : "built";
    const job = { column, segments: survey.refs, owner: execution.lease.id, hits: this.sets[HITS] };
    const stored = hitsOnly
      ? (await execution.run("mapOrdinals", job)).stored
      : await execution.track(execution.source.ordinals(column));
    if (phase.strategy !== "cached") phase.terms = stored.parts.reduce((sum, { size }) => sum + size, 0);
    end();
    return stored;
  }

  /** Whether to map only the terms of the hits, which spares a selective query the wait for the whole map. */
  private prefersHits({ field, everywhere, hint }: MapRequest): boolean {
    const { source, runtime } = this.execution;
    const column = source.survey.column(field.column, field.space);
    const { valueCount, docCount, termCount } = column.stats;
    if (everywhere || hint === "global_ordinals" || source.hasOrdinals(field.column)) return false;
    const hitValues = (this.docCount(HITS) * valueCount) / docCount;
    if (hint === "map") return hitValues <= 2 ** 20;
    if (hitValues * TERMS_PER_HIT >= termCount) return false;
    // Once such maps have cost as much as the whole one does, it is built for the searches to come.
    column.termsMapped = (column.termsMapped ?? 0) + hitValues * TERMS_PER_HIT + TERMS_PER_MAP;
    if (
      column.termsMapped > termCount + TERMS_PER_MAP * 2 &&
      runtime.derived.canSpare(termCount * MAP_BYTES_PER_TERM)
    ) {
      // If it fails, the next try has to be earned again.
      column.termsMapped = 0;
      source.ordinals(field.column).catch(() => {});
    }
    return true;
  }
}
