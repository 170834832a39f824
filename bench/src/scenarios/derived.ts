import type { GeneratedData } from "../data/data-set.js";
import { logs, tags } from "../data/data-sets.js";
import { unmergedPlan, withIndexes } from "../indexing.js";
import { type Comparison, compare, failuresOf } from "../measure/comparison.js";
import { printComparisons } from "../report/comparisons.js";
import { progress } from "../report/format.js";
import { coreWorkloadsOn } from "../workloads/core.js";
import { plainCount } from "../workloads/plain-count.js";
import type { Context, Scenario, ScenarioResult } from "./scenario.js";

/** The core workloads with the forms that repeated searches derive from columns, and as the first few searches run. */
export const derived: Scenario = {
  name: "derived",
  parts: [],
  async run({ options }: Context): Promise<ScenarioResult & { workloads: Comparison[] }> {
    const workloads: Comparison[] = [];
    for (const dataSet of [tags, logs]) {
      progress(`Loading ${dataSet.name} twice…`);
      const data = dataSet.create(options.scale) as GeneratedData;
      const plan = unmergedPlan(dataSet, data, options);
      await withIndexes([plan, { ...plan, tuning: { deriveAfter: Infinity } }], async (loaded) => {
        for (const question of coreWorkloadsOn(dataSet)) {
          const expected = plainCount(data, question);
          const [baseline, variant] = loaded.map(({ index }) => ({ index, question, expected }));
          workloads.push(await compare(question.name, { baseline, variant }, options.time));
        }
      });
    }
    printComparisons("What derived forms are worth", ["with them", "without"], workloads);
    return { workloads, failures: failuresOf("derived", workloads) };
  },
};
