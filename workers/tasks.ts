import { collect } from "../src/collect/collect-task.js";
import { buildLeaders } from "../src/collect/leaders/build.js";
import { rankLeaders } from "../src/collect/leaders/rank.js";
import { reduce } from "../src/collect/reduce-task.js";
import { buildTotals } from "../src/collect/term-totals.js";
import { fetchTask } from "../src/hits/fetch.js";
import { match } from "../src/query/match-task.js";
import type { Host } from "../src/scan/lane.js";
import { applyDeletes } from "../src/segment/deletes.js";
import { frequentWords } from "../src/segment/frequent-words.js";
import { liveObjects } from "../src/segment/live-objects.js";
import { mapOrdinals } from "../src/segment/map-task.js";
import { buildPostings } from "../src/segment/postings.js";
import { buildRangeIndex } from "../src/segment/range-index.js";
import { build, merge } from "../src/segment/segment-tasks.js";
import { spellTerms } from "../src/segment/spell-terms.js";
import { readBlock } from "../src/store/read-task.js";
import { INGEST_TASKS } from "./ingest-tasks.js";

/** All that a worker does. Inputs and outputs are plain data. */
export const TASKS = {
  applyDeletes,
  build,
  buildLeaders,
  buildPostings,
  buildRangeIndex,
  buildTotals,
  collect,
  fetch: fetchTask,
  frequentWords,
  idle: (_input: undefined, _host: Host): void => {},
  liveObjects,
  mapOrdinals,
  match,
  merge,
  rankLeaders,
  readBlock,
  reduce,
  spellTerms,
  ...INGEST_TASKS,
} satisfies Record<string, (input: never, host: Host) => unknown>;

export type Tasks = typeof TASKS;
