import type { GeneratedData } from "../data/data-set.js";
import { logs } from "../data/data-sets.js";
import { unmergedPlan, withIndexes } from "../indexing.js";
import { plainSpeedUps } from "../measure/bandwidth.js";
import { type Comparison, compare, failuresOf } from "../measure/comparison.js";
import { printComparisons } from "../report/comparisons.js";
import { figure, progress } from "../report/format.js";
import { coreWorkloadsOn } from "../workloads/core.js";
import { plainCount } from "../workloads/plain-count.js";
import type { Context, Scenario, ScenarioResult } from "./scenario.js";

/** Each scan of `logs` on `--threads` threads and on one. The ratio is the speed-up. */
export const threads: Scenario = {
  name: "threads",
  parts: [],
  async run({ options }: Context): Promise<ScenarioResult & { workloads: Comparison[]; machine: Comparison[] }> {
    progress("Loading logs twice…");
    const data = logs.create(options.scale) as GeneratedData;
    const plans = [options.threads, 1].map((threads) => unmergedPlan(logs, data, { ...options, threads }));
    const workloads: Comparison[] = [];
    await withIndexes(plans, async ([several, one]) => {
      for (const question of coreWorkloadsOn(logs).filter(({ scans }) => scans)) {
        const asked = { question, expected: plainCount(data, question) };
        const sides = { baseline: { ...asked, index: several.index }, variant: { ...asked, index: one.index } };
        workloads.push(await compare(question.name, sides, options.time));
      }
    });
    printComparisons("Speed-up from threads", [`threads: ${options.threads}`, "threads: 1"], workloads);
    const machine = await plainSpeedUps(Math.max(1, options.threads), options.time);
    for (const { name, ratio } of machine) console.log(`For ${name}: ${figure(ratio, "×")}`);
    return { workloads, machine, failures: failuresOf("threads", workloads) };
  },
};
