import type { Arena, Arenas } from "../memory/arena.js";
import { sumAll, sumOf } from "../memory/arrays.js";
import type { DocSet } from "../scan/workspace.js";
import { DOC_COUNT_COLUMN, ROOT_SPACE } from "../segment/chunk.js";
import { type ColumnStats, columnStats, highestCount } from "../segment/column-stats.js";
import { estimateDistinct } from "../segment/distinct-numbers.js";
import { GlobalOrdinals, type StoredMap, trivialMap } from "../segment/global-ordinals.js";
import type { Segment, SegmentRef } from "../segment/segment.js";
import type { LiveSegment } from "./searchable.js";

/** Where a derived form lies in each segment, for as long as the forms are of this generation. */
interface InSegments {
  addresses: Uint32Array;
  generation: number;
}

/** What searches know of one column. */
export interface ColumnSurvey {
  stats: ColumnStats;
  /** Its map, where that needs no merging. */
  trivialMap: StoredMap | undefined;
  ordinals?: GlobalOrdinals;
  /** What maps of the hits alone have cost so far, in terms of a whole map. */
  termsMapped?: number;
  /** Roughly, for a numeric one. */
  distinct?: number;
  /** For a keyword: no term has more documents than this. */
  mostFrequent?: number;
  /** Each segment's, once all are built. */
  postings?: InSegments;
  rangeIndex?: InSegments;
  /** The column with its whole map, as workers/kernels/few-rows.ts reads it. */
  table?: Uint32Array;
}

/** What a snapshot's searches would otherwise each work out, segment by segment. */
export class Survey {
  readonly segments: Segment[];
  readonly refs: SegmentRef[];
  readonly indexNames: (string | undefined)[];
  readonly live: DocSet;
  readonly liveCount: number;
  readonly hasDeletes: boolean;
  /** Whether documents count as their `_doc_count`. */
  readonly weighted: boolean;
  /** The arena that holds every segment, if one does. */
  readonly arena: Arena | undefined;
  private readonly columns: Map<string, ColumnSurvey> = new Map();

  constructor(held: readonly LiveSegment[]) {
    const segments = held.map(({ segment }) => segment);
    this.segments = segments;
    this.refs = segments.map(({ ref }) => ref);
    this.indexNames = held.map(({ indexName }) => indexName);
    this.live = {
      space: ROOT_SPACE,
      bits: Uint32Array.from(held, ({ live }) => live),
      counts: Uint32Array.from(held, ({ liveCount }) => liveCount),
    };
    this.liveCount = sumAll(this.live.counts);
    this.hasDeletes = this.live.bits.some(Boolean);
    this.weighted = segments.some(({ columns }) => columns.has(DOC_COUNT_COLUMN));
    this.arena = segments.every(({ arena }) => arena === segments[0].arena) ? segments[0]?.arena : undefined;
  }

  /** `space` matters only where no segment has the column. */
  column(name: string, space: string = ROOT_SPACE): ColumnSurvey {
    const known = this.columns.get(name);
    if (known) return known;
    const { segments } = this;
    const held = segments.find(({ columns }) => columns.has(name))?.columns.get(name);
    const column = { stats: columnStats(segments, name, held?.space ?? space), trivialMap: trivialMap(name, segments) };
    if (held) this.columns.set(name, column);
    return column;
  }

  distinctNumbers(name: string): number {
    const column = this.column(name);
    column.distinct ??= estimateDistinct(this.segments, name);
    return column.distinct;
  }

  /** An upper bound on the documents of any one term. It reads every dictionary's counts, once. */
  mostFrequent(name: string): number {
    const column = this.column(name);
    column.mostFrequent ??= sumOf(this.segments, (segment) => highestCount(segment, name));
    return column.mostFrequent;
  }

  ordinals(stored: StoredMap, arenas: Arenas): GlobalOrdinals {
    if (stored.ofHits) return new GlobalOrdinals(stored, this.segments, arenas);
    const column = this.column(stored.column);
    if (column.ordinals?.stored !== stored) column.ordinals = new GlobalOrdinals(stored, this.segments, arenas);
    return column.ordinals;
  }
}
