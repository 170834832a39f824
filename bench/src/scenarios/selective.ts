import type { DataSet, GeneratedData } from "../data/data-set.js";
import { tags } from "../data/data-sets.js";
import { keywords, termOf } from "../data/generate.js";
import { unmergedPlan, withIndexes } from "../indexing.js";
import { type Comparison, compare, failuresOf } from "../measure/comparison.js";
import { printComparisons } from "../report/comparisons.js";
import { progress } from "../report/format.js";
import { plainCount } from "../workloads/plain-count.js";
import { tagQuestion } from "../workloads/tags.js";
import type { Question } from "../workloads/workload.js";
import type { Context, Scenario, ScenarioResult } from "./scenario.js";

const HITS = 100;
const DEPTH = 4;

const ownerCount = (docs: number): number => Math.max(1, Math.floor(docs / HITS));

/** `tags`, dealt out in turn to owners, so that each owner's documents lie in every segment. */
const ownedTags: DataSet = {
  name: "owned-tags",
  fields: { ...tags.fields, owner: "keyword" },
  create(scale: number): GeneratedData {
    const { docs, columns } = tags.create(scale) as GeneratedData;
    const owners = ownerCount(docs);
    return { docs, columns: { ...columns, owner: keywords(docs, owners, (doc) => doc % owners) } };
  },
};

/** `tags-4` under a query that matches 100 documents, against `tags-4` on all of the same index. */
export const selective: Scenario = {
  name: "selective",
  parts: [],
  async run({ options }: Context): Promise<ScenarioResult & { hits: number; workloads: Comparison[] }> {
    progress("Loading tags with owners…");
    const data = ownedTags.create(options.scale) as GeneratedData;
    const owners = ownerCount(data.docs);
    const { values } = data.columns.owner;
    // The last owner to be dealt to gets none of the remainder.
    const code = values[owners - 1];
    const hits = values.filter((each) => each === code).length;
    const all = tagQuestion(DEPTH);
    const few: Question = { ...all, request: { ...all.request, query: { term: { owner: termOf(code, owners) } } } };
    const workloads = await withIndexes([unmergedPlan(ownedTags, data, options)], async ([{ index }]) => {
      const [baseline, variant] = [all, few].map((question) => ({
        index,
        question,
        expected: plainCount(data, question),
      }));
      return [await compare(`tags-${DEPTH}`, { baseline, variant }, options.time)];
    });
    printComparisons("A selective query", ["all documents", `${hits} documents`], workloads);
    return { hits, workloads, failures: failuresOf("selective", workloads) };
  },
};
