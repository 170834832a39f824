import type { Aggregation, HitServices } from "../aggregations/definition.js";
import type { SortKey } from "../collect/hits/hit-specs.js";
import type { ListedKeys } from "../collect/specs.js";
import { type Fetch, type Fetched, fetchHits } from "../hits/fetch.js";
import { wordsFor } from "../memory/kernels.js";
import type { InnerHits } from "../query/relations.js";
import type { SearchScope } from "../scan/workspace.js";
import type { Segment } from "../segment/segment.js";
import { scanBackwards } from "./doc-sets.js";
import type { Execution } from "./execution.js";
import { Rounds } from "./rounds.js";
import { favoursLatest } from "./scan-direction.js";

/** The index that a search reads, as far as its hits need it. */
export interface SearchedIndex {
  name: string;
  settings: HitServices["settings"];
}

/** Up to this many hits, with this many bytes in all, are read in less time than a round trip takes. */
const FEW_HITS = 20;
const FEW_BYTES = 16 * 1024;
/** The main thread takes in a worker's answer in one piece. */
const HITS_PER_TASK = 500;
/** About what a hit, and a field in it, take in a response. */
const HIT_BYTES = 256;
const FIELD_BYTES = 16;

export class SearchHits implements HitServices {
  readonly indexes: readonly string[];
  readonly settings: HitServices["settings"];
  readonly exact: boolean;
  readonly owner: number;
  readonly inner: InnerHits[] = [];
  private readonly execution: Execution;
  private readonly segments: Segment[];
  private readonly steps: (() => Promise<void>)[] = [];
  private scope: SearchScope | undefined;

  constructor(execution: Execution, index: SearchedIndex, exact: boolean) {
    this.execution = execution;
    this.indexes = execution.source.survey.indexNames.map((name) => name ?? index.name);
    this.settings = index.settings;
    this.exact = exact;
    this.owner = execution.lease.id;
    this.segments = execution.source.survey.segments;
  }

  afterCollecting(step: () => Promise<void>): void {
    this.steps.push(step);
  }

  /** Runs the steps that waited for the aggregations. */
  async finish(scope: SearchScope): Promise<void> {
    this.scope = scope;
    for (const step of this.steps) await step();
  }

  firstDocs(space: string): number[] {
    const firsts = [0];
    for (const [i, segment] of this.segments.entries()) firsts.push(firsts[i] + segment.size(space));
    return firsts;
  }

  expect(key: SortKey | undefined): void {
    if (key && favoursLatest(key, this.segments)) scanBackwards(this.execution);
  }

  async fetch<Hit>(fetch: Fetch, places: Uint32Array, show: (fetched: Fetched, index: number) => Hit): Promise<Hit[]> {
    const { execution, segments } = this;
    const { mappings } = execution.source;
    const count = places.length / 2;
    if (count === 0) return [];
    let bytes = 0;
    for (let i = 0; i < places.length; i += 2) {
      const { byteLength, maxDoc, columns } = segments[places[i]];
      // Documents vary, and their segment's average is all that is known before they are read.
      bytes += fetch.source
        ? byteLength / maxDoc + Math.min(columns.size, 100) * FIELD_BYTES
        : fetch.fields.length * FIELD_BYTES;
    }
    execution.lease.charge(count * HIT_BYTES + bytes);
    const [phase, end] = execution.profile.begin("respond", ["hits"]);
    const isLittle = count <= FEW_HITS && bytes <= FEW_BYTES;
    const hits = isLittle
      ? fetchHits(fetch, places, { mappings, segments, indexes: this.indexes }).map(show)
      : await this.inWorkers(fetch, places, show);
    Object.assign(phase, { documents: count, strategy: isLittle ? "main thread" : "in the workers" });
    end();
    return hits;
  }

  list(docSet: number, places: Uint32Array): { keys: ListedKeys; rows: Uint32Array } {
    const { execution, segments } = this;
    const { space, bits, counts } = (this.scope as SearchScope).docSets[docSet];
    const positions = Float64Array.from(
      { length: places.length / 2 },
      (_, i) => places[i * 2] * 2 ** 32 + places[i * 2 + 1],
    );
    const distinct = Float64Array.from(new Set(positions)).sort();
    const docs = Uint32Array.from(distinct, (position) => position % 2 ** 32);
    for (const [row, position] of distinct.entries()) {
      const index = Math.floor(position / 2 ** 32);
      const { arena } = segments[index];
      bits[index] ||= execution.scratch(arena).filled(wordsFor(segments[index].size(space)) * 8);
      arena.u32[(bits[index] >>> 2) + (docs[row] >>> 5)] |= 1 << docs[row];
      counts[index]++;
    }
    const starts = new Uint32Array(segments.length + 1);
    for (const [index, count] of counts.entries()) starts[index + 1] = starts[index] + count;
    const rowOf = new Map(Array.from(distinct, (position, row) => [position, row]));
    const rows = Uint32Array.from(positions, (position) => rowOf.get(position) as number);
    return { keys: { kind: "listed", size: Math.max(2, docs.length), starts, docs }, rows };
  }

  collect(aggregation: Aggregation): Promise<void> {
    return new Rounds(this.execution, this.scope as SearchScope).run({ children: [aggregation], pipelines: [] });
  }

  private async inWorkers<Hit>(
    fetch: Fetch,
    places: Uint32Array,
    show: (fetched: Fetched, index: number) => Hit,
  ): Promise<Hit[]> {
    const { execution } = this;
    const job = {
      fetch,
      indexes: this.indexes,
      mappings: execution.source.mappings.toData(),
      segments: this.segments.map(({ ref }) => ref),
    };
    const hits = new Array<Hit>(places.length / 2);
    let next = 0;
    const lane = async (): Promise<void> => {
      while (next < hits.length) {
        const from = next;
        next += HITS_PER_TASK;
        const fetched = await execution.run("fetch", { ...job, places: places.slice(from * 2, next * 2) });
        for (const [i, each] of fetched.entries()) hits[from + i] = show(each, from + i);
      }
    };
    await Promise.all(Array.from({ length: execution.runtime.pool.width }, lane));
    return hits;
  }
}
