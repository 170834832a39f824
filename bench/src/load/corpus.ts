import type { DataSet } from "../data/data-set.js";
import { flights, logs, skewed, tags } from "../data/data-sets.js";
import { type DocumentAt, documentReader, documentsBetween, mappingsOf } from "../data/documents.js";
import { callersPath, type LoadOptions } from "./options.js";
import type { Target } from "./target.js";

export const DATA_SETS: DataSet[] = [tags, skewed, logs, flights];

/** The documents that can be rewritten. Each has its number for an `_id`. */
export interface Corpus {
  size: number;
  documentAt: DocumentAt;
}

const SEGMENTS = 8;
const COPIED_ROWS = 10_000;

function withIds(size: number, documentAt: DocumentAt): Corpus {
  return { size, documentAt: (doc) => Object.assign(documentAt(doc), { _id: `load-${doc}` }) };
}

/** A file's rows need not have an `_id`, so copies of the first ones are added, to be rewritten in their place. */
async function copiedRows(target: Target): Promise<Corpus> {
  const { hits } = (await target.search({ size: COPIED_ROWS })).hits;
  return withIds(hits.length, (doc) => ({ ...hits[doc]._source }));
}

/** Creates the target's index and fills it. */
export async function fill(target: Target, { data, scale, refresh, writes }: LoadOptions): Promise<Corpus> {
  const dataSet = DATA_SETS.find(({ name }) => name === data);
  const content = dataSet?.create(scale) ?? { parquet: callersPath(data) };
  const settings = refresh === "search" ? {} : { refresh_interval: refresh };
  await target.create({ mappings: dataSet && mappingsOf(dataSet), settings });
  if ("parquet" in content) {
    await target.load(content.parquet);
    const corpus = writes > 0 ? await copiedRows(target) : withIds(0, () => ({}));
    await target.write(documentsBetween(corpus.documentAt, 0, corpus.size));
    await target.refresh();
    return corpus;
  }
  const corpus = withIds(content.docs, documentReader(content));
  const startOf = (segment: number): number => Math.floor((corpus.size * segment) / SEGMENTS);
  for (let segment = 0; segment < SEGMENTS; segment++) {
    await target.write(documentsBetween(corpus.documentAt, startOf(segment), startOf(segment + 1)));
    await target.refresh();
  }
  return corpus;
}
