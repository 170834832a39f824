import { isDeepStrictEqual } from "node:util";
import type { GeneratedData } from "../data/data-set.js";
import { tags } from "../data/data-sets.js";
import { documentReader, documentsBetween, mappingsOf } from "../data/documents.js";
import { type Index, newEngine } from "../library.js";
import { median, timeOnce } from "../measure/timing.js";
import { figure, printTable, progress } from "../report/format.js";
import { tagWorkloads } from "../workloads/tags.js";
import type { Context, Scenario, ScenarioResult } from "./scenario.js";

const ROUNDS = 3;
const ADDED_SHARE = 0.01;
const REQUEST = { size: 0, ...tagWorkloads.find(({ name }) => name === "tags-2")?.request };

interface ExtendResult extends ScenarioResult {
  extendedMs: number[];
  rebuiltMs: number[];
  warmMs: number[];
  ratio: number;
}

async function firstQuery(index: Index): Promise<{ ms: number; answer: unknown; extended: boolean | undefined }> {
  const { value, ms } = await timeOnce(() => index.search(REQUEST));
  return {
    ms,
    answer: value.aggregations,
    extended: (await index.stats()).fielddata.global_ordinals.fields.kw?.extended,
  };
}

/**
 * The first `tags-2` after 1% more documents, against the same query on the same segments with no earlier map.
 */
export const extend: Scenario = {
  name: "extend",
  parts: [],
  async run({ options }: Context): Promise<ExtendResult> {
    progress("Loading tags…");
    const data = tags.create(options.scale * (1 + ROUNDS * ADDED_SHARE)) as GeneratedData;
    const documentAt = documentReader(data);
    const docs = Math.floor(data.docs / (1 + ROUNDS * ADDED_SHARE));
    const engine = await newEngine({ threads: options.threads });
    const result: ExtendResult = { extendedMs: [], rebuiltMs: [], warmMs: [], ratio: 0, failures: [] };
    try {
      // Each twin is searched once, so it has no map to extend. No merge may run while a query is timed.
      const settings = { "merge.policy.segments_per_tier": options.segments + ROUNDS + 2 };
      const create = (name: string): Promise<Index> =>
        engine.createIndex(name, { mappings: mappingsOf(tags), settings });
      const growing = await create("growing");
      const twins = await Promise.all(Array.from({ length: ROUNDS }, (_, round) => create(`twin-${round}`)));
      const addTo = async (indexes: Index[], from: number, to: number): Promise<void> => {
        for (const index of indexes) await index.add(documentsBetween(documentAt, Math.floor(from), Math.floor(to)));
        await Promise.all(indexes.map((index) => index.refresh()));
      };
      for (let i = 0; i < options.segments; i++)
        await addTo([growing, ...twins], (docs * i) / options.segments, (docs * (i + 1)) / options.segments);
      for (let i = 0; i < 10; i++) await growing.search(REQUEST);
      for (const [round, twin] of twins.entries()) {
        await addTo(
          [growing, ...twins.slice(round)],
          docs * (1 + round * ADDED_SHARE),
          docs * (1 + (round + 1) * ADDED_SHARE),
        );
        const [grown, rebuilt] = [await firstQuery(growing), await firstQuery(twin)];
        if (!isDeepStrictEqual(grown.answer, rebuilt.answer)) result.failures.push("extend: the two answers differ");
        if (!grown.extended || rebuilt.extended) result.failures.push("extend: a map was not built as intended");
        result.extendedMs.push(grown.ms);
        result.rebuiltMs.push(rebuilt.ms);
        result.warmMs.push((await timeOnce(() => growing.search(REQUEST))).ms);
      }
    } finally {
      await engine.close();
    }
    result.ratio = median(result.extendedMs) / median(result.rebuiltMs);
    const rows = Object.entries({
      "map extended": result.extendedMs,
      "map rebuilt": result.rebuiltMs,
      warm: result.warmMs,
    });
    printTable(
      `tags-2 after 1% more documents, ms: extending costs ${figure(result.ratio)} of rebuilding`,
      ["", "median", "each round"],
      rows.map(([name, times]) => [name, figure(median(times)), times.map((ms) => figure(ms)).join(", ")]),
    );
    return result;
  },
};
