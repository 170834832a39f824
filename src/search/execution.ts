import type { Arena } from "../memory/arena.js";
import type { Lease } from "../memory/heap.js";
import { Scratch } from "../memory/scratch.js";
import { Client, type TaskInput, type TaskName, type TaskOutput } from "../pool/pool.js";
import { TURN_MILLIS } from "../pool/protocol.js";
import { CURSOR_BYTES, type Lane, type Turn, UNIT_WORDS } from "../scan/lane.js";
import type { SearchScope, Work } from "../scan/workspace.js";
import type { Profile } from "./profile.js";
import type { Runtime, Searchable } from "./searchable.js";

/** Units of work for lanes, and about how many values they hold. */
export interface Workload {
  units: ArrayLike<number>;
  values: number;
  maxLanes?: number;
}

/** One attempt at a search: its memory, its tasks, and the means to stop them. */
export class Execution {
  readonly runtime: Runtime;
  readonly source: Searchable;
  readonly profile: Profile;
  /** For what lasts as long as the search. */
  readonly lease: Lease;
  /** About what counting in partitions has taken. */
  listedBytes: number = 0;
  private readonly client: Client = new Client("search");
  private readonly leases: Set<Lease> = new Set();
  private readonly scratches: Map<Arena, Scratch> = new Map();
  private readonly pending: Set<Promise<unknown>> = new Set();
  private cancel: SearchScope["cancel"] | undefined;
  private pauses: number = 0;

  constructor(runtime: Runtime, source: Searchable, profile: Profile) {
    this.runtime = runtime;
    this.source = source;
    this.profile = profile;
    this.lease = this.newLease();
  }

  /** A lease that ends with the search at the latest. */
  newLease(): Lease {
    const lease = this.runtime.heap.lease();
    this.leases.add(lease);
    return lease;
  }

  release(lease: Lease): void {
    if (this.leases.delete(lease)) lease.release();
  }

  /** Memory in an arena for as long as the search lasts. */
  scratch(arena: Arena): Scratch {
    this.check();
    const scratch = this.scratches.get(arena) ?? new Scratch(arena, this.lease.id);
    this.scratches.set(arena, scratch);
    return scratch;
  }

  scope(resources: Pick<SearchScope, "maps" | "docSets">): SearchScope {
    const { heap, tuning } = this.runtime;
    this.cancel ??= { arena: heap.home.id, address: this.scratch(heap.home).filled(4) };
    return {
      ...resources,
      segments: this.source.survey.refs,
      live: this.source.survey.live.bits,
      blockDocs: tuning.blockDocs,
      cubeRows: tuning.cubeRows,
      cancel: this.cancel,
    };
  }

  /** Throws if the search is to stop. Nothing may be allocated or read after that. */
  check(): void {
    if (this.client.stopped !== undefined) throw this.client.stopped;
  }

  /** Whether the main thread has worked for long enough to let the event loop have a turn. */
  get shouldPause(): boolean {
    return this.runtime.pool.turns.isOver;
  }

  async pause(): Promise<void> {
    // A long response falls behind lighter searches, but slowly: responses that grow side by side lengthen collections.
    await this.runtime.pool.turns.wait(this.client.rank + ++this.pauses * TURN_MILLIS * 4);
    this.check();
  }

  /** Waits for work that reads the search's memory or segments, which are then kept until it ends. */
  async track<Value>(work: Promise<Value>): Promise<Value> {
    this.pending.add(work);
    const value = await work.finally(() => this.pending.delete(work));
    this.check();
    if (this.shouldPause) await this.runtime.pool.turns.wait(this.client.rank);
    this.check();
    return value;
  }

  run<Name extends TaskName>(task: Name, input: TaskInput<Name>): Promise<TaskOutput<Name>> {
    this.check();
    return this.track(this.runtime.pool.run(task, input, this.client));
  }

  /** Shares units out among lanes, arena by arena, and gives each lane turns until it is done. */
  runLanes<Result>(
    { scope, owner, work }: { scope: SearchScope; owner: number; work: Work },
    { units, values, maxLanes = Infinity }: Workload,
    turn: (lane: Lane, before: Result | undefined) => Promise<Turn<Result>>,
  ): Promise<{ arena: number; result: Result }[]> {
    const { pool, tuning } = this.runtime;
    const byArena = new Map<Arena, number[]>();
    let current: Arena | undefined;
    let own: number[] = [];
    for (let i = 0; i < units.length; i += UNIT_WORDS) {
      const { arena } = this.source.segments[units[i]].segment;
      if (arena !== current) {
        current = arena;
        own = byArena.get(arena) ?? [];
        byArena.set(arena, own);
      }
      own.push(units[i], units[i + 1], units[i + 2]);
    }
    const drive = async (first: Lane): Promise<{ arena: number; result: Result }> => {
      for (let lane = first, before: Result | undefined; ; ) {
        const { done, memos, result, work: did } = await turn(lane, before);
        addWork(work, did);
        if (done) return { arena: lane.arena, result };
        [lane, before] = [{ ...lane, memos }, result];
      }
    };
    const lanes = [...byArena].flatMap(([arena, own]) => {
      // A further lane is worth its round trip when it gets a range's worth of values.
      const worthwhile = Math.ceil((values * own.length) / units.length / tuning.rangeDocs);
      const count = Math.max(1, Math.min(pool.width, maxLanes, worthwhile, own.length / UNIT_WORDS));
      const shared = {
        scope,
        owner,
        count,
        arena: arena.id,
        units: new Uint32Array(own),
        cursors: this.scratch(arena).filled(count * CURSOR_BYTES),
      };
      return Array.from({ length: count }, (_, index): Lane => ({ ...shared, index, memos: [] }));
    });
    return Promise.all(lanes.map(drive));
  }

  /** Stops every task at its next block. None is killed, since a new worker is slow to start. */
  stop(reason: unknown): void {
    if (this.client.stopped !== undefined) return;
    this.runtime.pool.stop(this.client, reason);
    if (this.cancel) Atomics.store(this.runtime.heap.home.u32, this.cancel.address >>> 2, 1);
  }

  /** Frees the search's memory, once no task can touch it. */
  async end(): Promise<void> {
    this.stop(ENDED);
    while (this.pending.size > 0) await Promise.allSettled(this.pending);
    for (const lease of this.leases) this.release(lease);
  }
}

const ENDED = Symbol("the search has ended");

export function addWork(total: Work, more: Work): void {
  total.documents += more.documents;
  total.buckets += more.buckets;
  total.terms += more.terms;
}
