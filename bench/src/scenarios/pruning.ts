import type { GeneratedData } from "../data/data-set.js";
import { tags } from "../data/data-sets.js";
import { unmergedPlan, withIndexes } from "../indexing.js";
import type { Work } from "../library.js";
import { type Comparison, compare, failuresOf, type Variant } from "../measure/comparison.js";
import { printComparisons } from "../report/comparisons.js";
import { printTable, progress } from "../report/format.js";
import { plainCount } from "../workloads/plain-count.js";
import { tagQuestion } from "../workloads/tags.js";
import type { Context, Scenario, ScenarioResult } from "./scenario.js";

const DEPTHS = [2, 3, 4];
const LABELS: [string, string] = ["default", "min_doc_count: 0"];
const COUNTS: (keyof Work)[] = ["documents", "buckets", "terms"];

interface Profiled extends Comparison {
  work?: Record<"baseline" | "variant", Work>;
}

/** Summed over the phases of one search, which is not among those timed. */
async function workOf({ index, question }: Variant): Promise<Work> {
  const { profile } = await index.search({ size: 0, ...question.request, profile: true });
  const total: Work = { documents: 0, buckets: 0, terms: 0 };
  for (const phase of profile?.phases ?? []) for (const count of COUNTS) total[count] += phase[count];
  return total;
}

function printWork(workloads: Profiled[]): void {
  const rows = workloads.flatMap(({ name, work }) =>
    (work ? [work.baseline, work.variant] : []).map((total, i) => [
      `${name}, ${LABELS[i]}`,
      ...COUNTS.map((count) => total[count].toLocaleString("en-US")),
    ]),
  );
  printTable("Work in all phases, from profile: true", ["request", ...COUNTS], rows);
}

/** Pruning that walks only the matching ordinals, against `min_doc_count: 0`, which needs the dictionary too. */
export const pruning: Scenario = {
  name: "pruning",
  parts: [],
  async run({ options }: Context): Promise<ScenarioResult & { workloads: Profiled[] }> {
    progress("Loading tags…");
    const data = tags.create(options.scale) as GeneratedData;
    const workloads: Profiled[] = [];
    await withIndexes([unmergedPlan(tags, data, options)], async ([{ index }]) => {
      for (const depth of DEPTHS) {
        const questions = [tagQuestion(depth), tagQuestion(depth, { min_doc_count: 0 })];
        const [baseline, variant] = questions.map((question) => ({
          index,
          question,
          expected: plainCount(data, question),
        }));
        const comparison: Profiled = await compare(`tags-${depth}`, { baseline, variant }, options.time);
        if (!comparison.failure) comparison.work = { baseline: await workOf(baseline), variant: await workOf(variant) };
        workloads.push(comparison);
      }
    });
    printComparisons("Pruning", LABELS, workloads);
    printWork(workloads);
    return { workloads, failures: failuresOf("pruning", workloads) };
  },
};
