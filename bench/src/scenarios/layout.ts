import type { DataSet, GeneratedData } from "../data/data-set.js";
import { logs, tags } from "../data/data-sets.js";
import { type DocumentAt, documentReader } from "../data/documents.js";
import { seeded } from "../data/generate.js";
import { addInSegments, type IndexPlan, NO_MERGES, withIndexes } from "../indexing.js";
import type { Index } from "../library.js";
import { type Comparison, compare, failuresOf } from "../measure/comparison.js";
import type { Options } from "../options.js";
import { printComparisons } from "../report/comparisons.js";
import { progress } from "../report/format.js";
import { coreWorkloadsOn } from "../workloads/core.js";
import { plainCount } from "../workloads/plain-count.js";
import type { Context, Scenario, ScenarioResult } from "./scenario.js";

const MANY_SEGMENTS = 200;
const DELETED_SHARE = 0.1;
const DELETES_SEED = 5;

interface Layout {
  label: string;
  segments: number;
  withIds?: boolean;
  deletedShare?: number;
}

type Pair = [baseline: Layout, variant: Layout];

const PARTS: Record<"segments" | "deletes", (segments: number) => Pair> = {
  segments: (segments) => [
    { label: `${segments} segments`, segments },
    { label: `${MANY_SEGMENTS} segments`, segments: MANY_SEGMENTS },
  ],
  deletes: (segments) => [
    { label: "no deletes", segments, withIds: true },
    { label: `${DELETED_SHARE * 100}% deleted`, segments, withIds: true, deletedShare: DELETED_SHARE },
  ],
};

type Part = keyof typeof PARTS;
type LayoutResult = ScenarioResult & Partial<Record<Part, Comparison[]>>;

/** A layout as applied to one data set. */
interface Content extends Layout {
  dataSet: DataSet;
  data: GeneratedData;
  deleted: Uint8Array;
}

const idOf = (doc: number): string => `doc-${doc}`;

function scatteredMarks(docs: number, share: number): Uint8Array {
  const random = seeded(DELETES_SEED);
  return new Uint8Array(docs).map(() => Number(random() < share));
}

function* markedIds(marks: Uint8Array): Generator<string> {
  for (let doc = 0; doc < marks.length; doc++) if (marks[doc]) yield idOf(doc);
}

function planOf({ dataSet, data, segments, withIds, deleted }: Content, threads: number): IndexPlan {
  async function fill(index: Index): Promise<void> {
    const plain = documentReader(data);
    const documentAt: DocumentAt = withIds ? (doc) => Object.assign(plain(doc), { _id: idOf(doc) }) : plain;
    await addInSegments(index, documentAt, { docs: data.docs, segments });
    await index.delete(markedIds(deleted));
    await index.refresh();
  }
  return { dataSet, threads, settings: NO_MERGES, fill };
}

/** A merge would have lowered the number of segments, or dropped the deleted documents. */
async function layoutFailures(index: Index, { dataSet, label, segments, deleted }: Content): Promise<string[]> {
  const stats = await index.stats();
  const deletedDocs = deleted.reduce((sum, mark) => sum + mark, 0);
  if (stats.segments.count === segments && stats.docs.deleted === deletedDocs) return [];
  const found = `${stats.segments.count} segments and ${stats.docs.deleted} deleted documents`;
  return [`layout, ${dataSet.name}, ${label}: it has ${found}, not ${segments} and ${deletedDocs}`];
}

function measure(
  dataSet: DataSet,
  pair: Pair,
  options: Options,
): Promise<ScenarioResult & { workloads: Comparison[] }> {
  progress(`Loading ${dataSet.name} with ${pair[0].label}, and with ${pair[1].label}…`);
  const data = dataSet.create(options.scale) as GeneratedData;
  const contents = pair.map(
    (layout): Content => ({ ...layout, dataSet, data, deleted: scatteredMarks(data.docs, layout.deletedShare ?? 0) }),
  );
  const plans = contents.map((content) => planOf(content, options.threads));
  return withIndexes(plans, async (loaded) => {
    const workloads: Comparison[] = [];
    for (const question of coreWorkloadsOn(dataSet)) {
      const [baseline, variant] = loaded.map(({ index }, i) => ({
        index,
        question,
        expected: plainCount(data, question, contents[i].deleted),
      }));
      workloads.push(await compare(question.name, { baseline, variant }, options.time));
    }
    const failures = await Promise.all(loaded.map(({ index }, i) => layoutFailures(index, contents[i])));
    return { workloads, failures: failures.flat() };
  });
}

/** What many small segments, and scattered deletes, cost the core workloads. */
export const layout: Scenario = {
  name: "layout",
  parts: Object.keys(PARTS),
  async run({ options, selects }: Context): Promise<LayoutResult> {
    const result: LayoutResult = { failures: [] };
    for (const part of (Object.keys(PARTS) as Part[]).filter((each) => selects("layout", each))) {
      const pair = PARTS[part](options.segments);
      const workloads: Comparison[] = [];
      for (const dataSet of [tags, logs]) {
        const measured = await measure(dataSet, pair, options);
        workloads.push(...measured.workloads);
        result.failures.push(...measured.failures, ...failuresOf(part, measured.workloads));
      }
      result[part] = workloads;
      printComparisons(`Layout, ${part}`, [pair[0].label, pair[1].label], workloads);
    }
    return result;
  },
};
