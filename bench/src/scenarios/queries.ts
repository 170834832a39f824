import type { Data, DataSet } from "../data/data-set.js";
import { tablesOf } from "../data/tables.js";
import { loadIndex } from "../indexing.js";
import { measureBandwidth } from "../measure/bandwidth.js";
import { type Contenders, contest } from "../measure/contest.js";
import { progress } from "../report/format.js";
import { printQueries, progressOf } from "../report/queries.js";
import { type QueryResults, summarise, withRatios } from "../report/query-results.js";
import { coreWorkloads } from "../workloads/core.js";
import { moreWorkloads } from "../workloads/more.js";
import type { Workload } from "../workloads/workload.js";
import type { Context, Scenario } from "./scenario.js";

type Entry = Workload & { group: string };

const WORKLOADS: Entry[] = Object.entries({ core: coreWorkloads, more: moreWorkloads }).flatMap(([group, workloads]) =>
  workloads.map((workload) => ({ ...workload, group })),
);

const namesOf = ({ group, dataSet, name }: Entry): string[] => [group, dataSet.name, name];

export const queries: Scenario = {
  name: "queries",
  parts: WORKLOADS.flatMap(namesOf),
  async run(context: Context): Promise<QueryResults> {
    const selected = WORKLOADS.filter((workload) => context.selects("queries", ...namesOf(workload)));
    const results: QueryResults = { workloads: [], indexes: [], summaries: [], failures: [] };
    if (selected.some(({ scans }) => scans)) {
      results.memoryBytesPerSecond = await measureBandwidth(Math.max(1, context.options.threads));
    }
    for (const dataSet of new Set(selected.map((workload) => workload.dataSet))) {
      await runDataSet(
        selected.filter((workload) => workload.dataSet === dataSet),
        context,
        results,
      );
      globalThis.gc?.();
    }
    results.summaries = summarise(results.workloads);
    printQueries(
      results,
      context.peers.map(({ name }) => name),
    );
    return results;
  },
};

async function runDataSet(workloads: Entry[], context: Context, results: QueryResults): Promise<void> {
  const [{ dataSet }] = workloads;
  progress(`Loading ${dataSet.name}…`);
  const data = dataSet.create(context.options.scale);
  const contenders: Contenders = { databases: new Map(), terms: {} };
  try {
    await loadPeers(contenders, { dataSet, data }, context);
    if (context.options.termwise) {
      try {
        contenders.termwise = await loadIndex(dataSet, data, context.options);
      } catch (error) {
        results.failures.push(`loading ${dataSet.name}, termwise: ${error}`);
      }
    }
    for (const [i, workload] of workloads.entries()) {
      const { failures, ...outcome } = await contest(workload, contenders, context.options.time);
      const { name, group, scans } = workload;
      const about = { name, group, dataSet: dataSet.name, followsRefresh: i === 0, scannedBytes: bytesOf(data, scans) };
      const result = withRatios({ ...about, ...outcome });
      results.workloads.push(result);
      results.failures.push(...failures);
      progress(progressOf(result, context.options.forms), ...failures.map((failure) => `  FAILED ${failure}`));
    }
    if (contenders.termwise) {
      // After the queries, since global ordinals are built on first use.
      const { index, loadMs } = contenders.termwise;
      results.indexes.push({ dataSet: dataSet.name, loadMs, stats: await index.stats() });
    }
  } finally {
    for (const database of contenders.databases.values()) database.close();
    await contenders.termwise?.close();
  }
}

async function loadPeers(
  contenders: Contenders,
  source: { dataSet: DataSet; data: Data },
  { peers }: Context,
): Promise<void> {
  if (peers.length === 0) return;
  const tables = await tablesOf(source.dataSet, source.data);
  try {
    contenders.terms = tables.terms;
    for (const peer of peers) contenders.databases.set(peer.name, await peer.load(tables.files));
  } finally {
    tables.dispose();
  }
}

function bytesOf(data: Data, fields: string[] | undefined): number | undefined {
  if ("parquet" in data) return undefined;
  return fields?.reduce((sum, field) => sum + data.columns[field].values.byteLength, 0);
}
