import type { Aggregation } from "../../aggregations/definition.js";
import { MAX_LEADER_SHARE, MAX_LEADERS } from "../../collect/leaders/build.js";
import { type Leaders, openLeaders } from "../../collect/leaders/layout.js";
import { rankLeaders } from "../../collect/leaders/rank.js";
import type { BucketRows } from "../../collect/results.js";
import { type CollectorSpec, ranksByCount, type TermKeys } from "../../collect/specs.js";
import { type Arena, arenaOf, type Place } from "../../memory/arena.js";
import { firstWhere } from "../../memory/arrays.js";
import type { DocSet } from "../../scan/workspace.js";
import { ROOT_SPACE } from "../../segment/chunk.js";
import { sizeOf } from "../doc-sets.js";
import { addWork } from "../execution.js";
import type { Progress } from "../round.js";
import { derived, scopeOfMap } from "./derived.js";
import { totalsOf } from "./totals.js";

/** Under this share of hits, counting their own terms is as fast. */
const MIN_HIT_SHARE = 1 / 16;
/** Testing this many bits costs about as much as collecting one value on the main thread. */
const BITS_PER_VALUE = 32;
/** By chance, the best of many terms get about this many standard deviations more than their share of the hits. */
const LUCK = 3;

function leadersOf({ execution, scope }: Progress, keys: TermKeys): Place | undefined {
  const { runtime, source } = execution;
  const totals = totalsOf(execution, scope, keys);
  if (!totals) return undefined;
  const { arena } = totals;
  const { valueCount, docCount } = source.survey.column(keys.column).stats;
  const job = { scope: scopeOfMap(scope, keys.map), arena, totals: totals.address, owner: source.lease.id };
  const address = derived(runtime, {
    form: "leaders",
    column: keys.column,
    owner: source.lease,
    source,
    bytes: valueCount * MAX_LEADER_SHARE * 4 + docCount + MAX_LEADERS * 8,
    sizeOf: (built) => openLeaders(arenaOf(runtime.heap.arenas, arena), built).bytes,
    build: (pool) => pool.runToEnd("buildLeaders", job),
  });
  return address ? { arena, address } : undefined;
}

/** About how many documents have to be tested, if hits fall at random. Infinity if the leaders are likely to run out. */
function expectedTests({ u32 }: Arena, { starts, count, floor }: Leaders, limit: number, share: number): number {
  const startOf = (leader: number): number => u32[(starts >>> 2) + leader];
  const totalOf = (leader: number): number => startOf(leader + 1) - startOf(leader);
  const hits = limit <= count ? totalOf(limit - 1) * share : 0;
  if (hits + LUCK * Math.sqrt(hits * (1 - share)) <= floor) return Infinity;
  return startOf(firstWhere(count, (leader) => totalOf(leader) < hits));
}

/** The most frequent of many terms under a broad query, without a scan. Undefined where one is needed. */
export async function topOfLeaders(
  progress: Progress,
  { place }: Aggregation,
  spec: CollectorSpec,
  hits: DocSet,
): Promise<BucketRows | undefined> {
  const { execution, scope } = progress;
  const { heap, tuning } = execution.runtime;
  if (spec.kind !== "buckets" || !spec.storedCounts || hits.space !== ROOT_SPACE) return undefined;
  const keys = spec.levels[0].keys as TermKeys;
  const { limit, countsBuckets } = spec.selection;
  const share = sizeOf(hits) / execution.source.survey.liveCount;
  const isBroad = share >= MIN_HIT_SHARE && share < 1;
  const isWide = keys.size * 4 >= tuning.deriveValues && limit * 16 <= MAX_LEADERS;
  const leaders = isBroad && isWide && ranksByCount(spec) && !countsBuckets && leadersOf(progress, keys);
  if (!leaders) return undefined;
  const arena = arenaOf(heap.arenas, leaders.arena);
  const layout = openLeaders(arena, leaders.address);
  const tests = tuning.deriveValues === 0 ? layout.docCount : expectedTests(arena, layout, limit, share);
  if (tests > execution.source.survey.column(keys.column).stats.valueCount * Math.max(share, MAX_LEADER_SHARE))
    return undefined;

  const [work, end] = execution.profile.begin("collect", [place]);
  const inline = layout.docCount + layout.words * (layout.digits + 1) <= tuning.inlineValues * BITS_PER_VALUE;
  const job = { scope: { ...scope, maps: [], docSets: [] }, owner: execution.lease.id, leaders, hits, spec };
  execution.check();
  const { rows, work: done } = inline ? rankLeaders(job, heap) : await execution.run("rankLeaders", job);
  addWork(work, done);
  work.strategy = inline ? "main thread" : "workers";
  end();
  return rows;
}
