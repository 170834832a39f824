import { loadThroughArrow } from "../data/arrow-files.js";
import type { DataSet, GeneratedData } from "../data/data-set.js";
import { logs, tags } from "../data/data-sets.js";
import { type IndexPlan, NO_MERGES, withIndexes } from "../indexing.js";
import type { Index, Stats } from "../library.js";
import { type Comparison, compare, failuresOf } from "../measure/comparison.js";
import type { Options } from "../options.js";
import { printComparisons } from "../report/comparisons.js";
import { figure, printTable, progress } from "../report/format.js";
import { coreWorkloadsOn } from "../workloads/core.js";
import { plainCount } from "../workloads/plain-count.js";
import type { Row } from "../workloads/rows.js";
import type { Context, Scenario, ScenarioResult } from "./scenario.js";

const FACTOR = 10;
const MB = 1e6;
const PARTS: Record<string, DataSet> = { "tenfold-tags": tags, "tenfold-logs": logs };

interface Growth {
  dataSet: string;
  /** After the queries, which build global ordinals and derived forms. */
  baseline: Stats;
  variant: Stats;
  /** Of segments and fielddata together. */
  memoryRatio: number;
}

interface TenfoldResult extends ScenarioResult {
  workloads: Comparison[];
  indexes: Growth[];
}

const bytesOf = ({ segments, fielddata }: Stats): number => segments.memory_in_bytes + fielddata.memory_size_in_bytes;

/** The answers are counted while the index is filled, so that the generated arrays are gone before any timing. */
function planOf(dataSet: DataSet, scale: number, threads: number): IndexPlan & { answers: Row[][] } {
  const answers: Row[][] = [];
  async function fill(index: Index): Promise<void> {
    progress(`Generating and counting ${dataSet.name} at scale ${scale}…`);
    const data = dataSet.create(scale) as GeneratedData;
    for (const workload of coreWorkloadsOn(dataSet)) {
      answers.push(plainCount(data, workload));
      globalThis.gc?.();
    }
    progress(`Loading ${data.docs.toLocaleString("en-US")} documents…`);
    await loadThroughArrow(index, data);
  }
  return { dataSet, threads, settings: NO_MERGES, fill, answers };
}

function measure(dataSet: DataSet, { scale, threads, time }: Options, result: TenfoldResult): Promise<void> {
  const plans = [scale, scale * FACTOR].map((each) => planOf(dataSet, each, threads));
  return withIndexes(plans, async (loaded) => {
    for (const [place, question] of coreWorkloadsOn(dataSet).entries()) {
      progress(`  ${question.name}`);
      const [baseline, variant] = loaded.map(({ index }, i) => ({
        index,
        question,
        expected: plans[i].answers[place],
      }));
      result.workloads.push(await compare(question.name, { baseline, variant }, time));
    }
    const [baseline, variant] = await Promise.all(loaded.map(({ index }) => index.stats()));
    result.indexes.push({
      dataSet: dataSet.name,
      baseline,
      variant,
      memoryRatio: bytesOf(variant) / bytesOf(baseline),
    });
  });
}

function printGrowth(indexes: Growth[]): void {
  const cellsOf = (stats: Stats): string[] => [
    stats.docs.count.toLocaleString("en-US"),
    String(stats.segments.count),
    ...[stats.segments.memory_in_bytes, stats.fielddata.memory_size_in_bytes, bytesOf(stats)].map((bytes) =>
      figure(bytes / MB),
    ),
  ];
  printTable(
    "Index memory, after the queries",
    ["data set", "documents", "segments", "segments MB", "fielddata MB", "total MB", "growth"],
    indexes.flatMap(({ dataSet, baseline, variant, memoryRatio }) => [
      [dataSet, ...cellsOf(baseline), ""],
      [dataSet, ...cellsOf(variant), figure(memoryRatio, "×")],
    ]),
  );
}

/** How time and memory grow with ten times the documents. The loader cuts both sizes into segments by one rule. */
export const tenfold: Scenario = {
  name: "tenfold",
  parts: Object.keys(PARTS),
  onlyWhenNamed: true,
  async run({ options, selects }: Context): Promise<TenfoldResult> {
    const result: TenfoldResult = { workloads: [], indexes: [], failures: [] };
    for (const [part, dataSet] of Object.entries(PARTS)) {
      if (selects("tenfold", part)) await measure(dataSet, options, result);
    }
    printComparisons("Ten times the documents", [`scale ${options.scale}`, `${FACTOR} times that`], result.workloads);
    printGrowth(result.indexes);
    return { ...result, failures: failuresOf("tenfold", result.workloads) };
  },
};
