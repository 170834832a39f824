import type { IndexMappings } from "../mapping/index-mappings.js";
import type { Lease } from "../memory/heap.js";
import type { LiveSegment, Runtime, Searchable } from "../search/searchable.js";
import { Survey } from "../search/survey.js";
import { type StoredMap, trivialMap } from "../segment/global-ordinals.js";
import type { MapJob } from "../segment/map-task.js";
import { releaseSegment } from "./segments.js";

interface BuiltMap {
  stored: StoredMap;
  /** Whether it grew from an earlier map. */
  extended: boolean;
  millis: number;
}

/** A column's OrdinalMap over some segments, built or on its way. Snapshots share it while their segments are the same. */
interface CachedMap {
  segmentIds: number[];
  lease: Lease;
  building: Promise<BuiltMap>;
  built?: BuiltMap;
}

/** The segments of an index at one moment, with their global ordinals. Its memory is reused when its last reader ends. */
export class Snapshot implements Searchable {
  readonly mappings: IndexMappings;
  readonly segments: readonly LiveSegment[];
  readonly survey: Survey;
  readonly lease: Lease;
  private readonly runtime: Runtime;
  private readonly segmentIds: number[];
  private readonly maps: Map<string, CachedMap> = new Map();
  /** Maps of earlier segments, kept to be extended. */
  private readonly earlier: Map<string, CachedMap> = new Map();
  private readers: number = 1;

  /** It takes over the holds on `segments`. */
  constructor(runtime: Runtime, mappings: IndexMappings, segments: readonly LiveSegment[], previous?: Snapshot) {
    this.runtime = runtime;
    this.mappings = mappings;
    this.segments = segments;
    this.survey = new Survey(segments);
    this.lease = runtime.heap.lease();
    this.segmentIds = segments.map(({ segment }) => segment.ref.id);
    for (const [column, cached] of new Map([...(previous?.earlier ?? []), ...(previous?.maps ?? [])])) {
      if (!cached.segmentIds.some((id) => this.segmentIds.includes(id))) continue;
      cached.lease.retain();
      (String(cached.segmentIds) === String(this.segmentIds) ? this.maps : this.earlier).set(column, cached);
    }
  }

  retain(): this {
    this.readers++;
    return this;
  }

  release(): void {
    if (--this.readers !== 0) return;
    for (const { lease } of [this, ...this.maps.values(), ...this.earlier.values()]) lease.release();
    for (const owned of this.segments) releaseSegment(owned);
  }

  hasOrdinals(column: string): boolean {
    return this.maps.get(column)?.built !== undefined;
  }

  /** The maps that are built, by column. */
  builtMaps(): [column: string, map: BuiltMap][] {
    return [...this.maps].flatMap(([column, { built }]) => (built ? [[column, built]] : []));
  }

  async ordinals(column: string): Promise<StoredMap> {
    const cached = this.maps.get(column) ?? this.startMap(column);
    try {
      cached.built = await cached.building;
      return cached.built.stored;
    } catch (error) {
      // The next search tries again.
      if (this.maps.get(column) === cached && this.maps.delete(column)) cached.lease.release();
      throw error;
    }
  }

  private startMap(column: string): CachedMap {
    const lease = this.runtime.heap.lease();
    const cached: CachedMap = { segmentIds: this.segmentIds, lease, building: this.buildMap(column, lease) };
    this.maps.set(column, cached);
    return cached;
  }

  private async buildMap(column: string, lease: Lease): Promise<BuiltMap> {
    const segments = this.segments.map(({ segment }) => segment);
    const trivial = trivialMap(column, segments);
    if (trivial) return { stored: trivial, extended: false, millis: 0 };
    const job: MapJob = { column, segments: segments.map(({ ref }) => ref), owner: lease.id };
    const cached = this.earlier.get(column);
    this.retain();
    try {
      const stored = (await cached?.building.catch(() => undefined))?.stored;
      if (cached && stored)
        job.earlier = { stored, places: this.segmentIds.map((id) => cached.segmentIds.indexOf(id)) };
      const built = await this.runtime.pool.runToEnd("mapOrdinals", job, { urgent: true });
      if (this.earlier.delete(column)) cached?.lease.release();
      return built;
    } finally {
      this.release();
    }
  }
}
