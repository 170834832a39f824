import type { Aggregation } from "../../aggregations/definition.js";
import { Shortlist } from "../../collect/frequent-terms.js";
import { type Leaders, openLeaders } from "../../collect/leaders/layout.js";
import { rankLeaders } from "../../collect/leaders/rank.js";
import type { BucketRows } from "../../collect/results.js";
import { type BucketsSpec, type CollectorSpec, ranksByCount, type TermKeys } from "../../collect/specs.js";
import { type Arena, arenaOf } from "../../memory/arena.js";
import { firstWhere } from "../../memory/arrays.js";
import type { Address } from "../../memory/kernels.js";
import type { DocSet } from "../../scan/workspace.js";
import { ROOT_SPACE } from "../../segment/chunk.js";
import { sizeOf } from "../doc-sets.js";
import { addWork } from "../execution.js";
import type { Progress } from "../round.js";
import { scopeOfMap } from "./derived.js";
import { totalsOf } from "./totals.js";

/** Under this share of hits, counting their own terms is as fast. */
const MIN_HIT_SHARE = 1 / 64;
/** Testing this many bits costs about as much as collecting one value on the main thread. */
const BITS_PER_VALUE = 32;
/** Counting one of many terms in a scan, and turning to the next leader, cost as much as testing this many bits. */
const [BITS_PER_SCANNED, BITS_PER_LEADER] = [2, 16];
/** By chance, the last of the best gets this many standard deviations more than its share of the hits. */
const [USUAL_LUCK, BEST_LUCK] = [1.5, 3];

/**
 * Further leaders are for terms that are much alike in frequency, and take as long to build as a hundred scans.
 * `termBytes` includes the scratch of the build.
 */
const FORMS = {
  leaders: { reach: { terms: 2 ** 15, share: 1 / 4 }, termBytes: 12, patience: 1 },
  furtherLeaders: { reach: { terms: 2 ** 21, share: 3 / 4 }, termBytes: 32, patience: 8 },
};

type Placed = Leaders & { arena: Arena; address: Address };

function leadersOf({ execution, scope }: Progress, keys: TermKeys, form: keyof typeof FORMS): Placed | undefined {
  const { runtime, source } = execution;
  const totals = totalsOf(execution, scope, keys);
  if (!totals) return undefined;
  const arena = arenaOf(runtime.heap.arenas, totals.arena);
  const { valueCount, docCount } = source.survey.column(keys.column).stats;
  const { reach, termBytes, patience } = FORMS[form];
  const job = { scope: scopeOfMap(scope, keys.map), arena: arena.id, totals: totals.address, reach };
  const address = runtime.derived.want({
    form,
    column: keys.column,
    owner: source.lease,
    source,
    bytes: valueCount * reach.share * 4 + docCount + keys.size * termBytes,
    patience,
    sizeOf: (built) => openLeaders(arena, built).bytes,
    build: (owner) => runtime.pool.runToEnd("buildLeaders", { ...job, owner }),
  });
  return address ? { ...openLeaders(arena, address), arena, address } : undefined;
}

function startOf({ arena, starts }: Placed, leader: number): number {
  return arena.u32[(starts >>> 2) + leader];
}

function totalOf(leaders: Placed, leader: number): number {
  return startOf(leaders, leader + 1) - startOf(leaders, leader);
}

/** About how many hits the last of the best terms has, if hits fall at random. */
function expectedBar(leaders: Placed, { limit, share }: { limit: number; share: number }, luck: number): number {
  const hits = limit <= leaders.count ? totalOf(leaders, limit - 1) * share : 0;
  return hits + luck * Math.sqrt(hits * (1 - share));
}

/** About how many bits have to be tested. A leader is given up once it has missed too many. */
function expectedTests(leaders: Placed, bar: number, share: number): number {
  const count = firstWhere(leaders.count, (leader) => totalOf(leaders, leader) < bar);
  const all = startOf(leaders, count);
  return Math.min(all, (all - count * bar) / (1 - share)) + count * BITS_PER_LEADER;
}

/** Shares the leaders out among the workers. There are no rows if they run out before the ranking is settled. */
async function rank(
  { execution, scope }: Progress,
  { place, spec, hits }: { place: string; spec: BucketsSpec; hits: DocSet },
  leaders: Placed,
  tests: number,
): Promise<BucketRows | undefined> {
  const { heap, pool, tuning } = execution.runtime;
  const { arena, address, words, digits } = leaders;
  const [work, end] = execution.profile.begin("collect", [place]);
  const inline = leaders.docCount + words * (digits + 1) <= tuning.inlineValues * BITS_PER_VALUE;
  const scratch = execution.scratch(arena);
  const shortlist = new Shortlist(scratch, spec.selection, spec.levels[0].keys.size);
  // Each task copies the hits' bits, which has to be worth it.
  const tasks = inline ? 1 : Math.min(pool.width, Math.floor(tests / (words + tuning.rangeDocs * 8)) + 1);
  const job = {
    scope: { ...scope, maps: [], docSets: [] },
    owner: execution.lease.id,
    leaders: { arena: arena.id, address },
    hits,
    shared: scratch.filled(4 + tasks * 4),
    tasks,
    limit: shortlist.limit,
    stretch: tuning.rangeDocs,
  };
  const drive = async (task: number): Promise<void> => {
    for (let done = false; !done; ) {
      const turn = { ...job, task, minCount: shortlist.bar };
      const ranked = inline
        ? rankLeaders(turn, { arenas: heap.arenas, shouldYield: () => false })
        : await execution.run("rankLeaders", turn);
      shortlist.absorb(ranked.best);
      arena.f64[shortlist.totals >>> 3] += ranked.values;
      addWork(work, ranked.work);
      done = ranked.done;
    }
  };
  await Promise.all(Array.from({ length: tasks }, (_, task) => drive(task)));
  execution.check();
  work.strategy = inline ? "main thread" : "workers";
  end();
  return leaders.floor < shortlist.bar ? shortlist.rows(spec) : undefined;
}

/** The most frequent of many terms under a broad query, without a scan. Undefined where one is needed. */
export async function topOfLeaders(
  progress: Progress,
  { place }: Aggregation,
  spec: CollectorSpec,
  hits: DocSet,
): Promise<BucketRows | undefined> {
  const { runtime, source } = progress.execution;
  const { deriveValues } = runtime.tuning;
  if (spec.kind !== "buckets" || !spec.storedCounts || hits.space !== ROOT_SPACE) return undefined;
  const keys = spec.levels[0].keys as TermKeys;
  const { limit, countsBuckets } = spec.selection;
  const share = sizeOf(hits) / source.survey.liveCount;
  const isBroad = share >= MIN_HIT_SHARE && share < 1;
  const isWide = keys.size * 4 >= deriveValues && limit * 16 <= FORMS.leaders.reach.terms;
  const first = isBroad && isWide && ranksByCount(spec) && !countsBuckets && leadersOf(progress, keys, "leaders");
  if (!first) return undefined;
  const target = { place, spec, hits };
  // Tests force every form, with no estimate of what it saves.
  if (deriveValues === 0) {
    const rows = await rank(progress, target, first, Infinity);
    const further = rows ? undefined : leadersOf(progress, keys, "furtherLeaders");
    return further ? rank(progress, target, further, Infinity) : rows;
  }

  const { valueCount, termCount } = source.survey.column(keys.column).stats;
  const [usual, best] = [USUAL_LUCK, BEST_LUCK].map((luck) => expectedBar(first, { limit, share }, luck));
  // Under the mean, nearly every term would have to be tested.
  const goesFurther = usual <= first.floor && best * keys.size > valueCount;
  const leaders = (goesFurther && leadersOf(progress, keys, "furtherLeaders")) || first;
  const tests = expectedTests(leaders, usual, share);
  // After a scan, each segment's terms are folded, at about the cost of a bit each.
  const pays = best > leaders.floor && tests <= valueCount * share * BITS_PER_SCANNED + termCount;
  return pays ? rank(progress, target, leaders, tests) : undefined;
}
