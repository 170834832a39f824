import { autoDateHistogram } from "./auto-date-histogram.js";
import { type Aggregator, Bucket, type Definition } from "./bucket.js";
import { composite } from "./composite.js";
import { type Corpus, readCorpus } from "./corpus.js";
import { FILTERS } from "./filters.js";
import { HISTOGRAMS } from "./histograms.js";
import { HIT_METRICS, hitsOf, type PageOptions } from "./hits.js";
import { METRICS } from "./metrics.js";
import { JOINS } from "./objects.js";
import { BUCKET_PIPELINES, LIST_PIPELINES } from "./pipelines.js";
import { select } from "./queries.js";
import { RANGES } from "./ranges.js";
import { significantTerms } from "./significant-terms.js";
import { TERMS } from "./terms.js";
import type { Json } from "./values.js";

export { Refusal } from "./values.js";

export interface ReferenceResponse {
  /** With a size of 0, only the total. */
  hits: Json;
  aggregations?: Json;
}

const AGGREGATORS: Record<string, Aggregator> = {
  ...TERMS,
  significant_terms: significantTerms,
  ...HISTOGRAMS,
  auto_date_histogram: autoDateHistogram,
  ...RANGES,
  ...FILTERS,
  composite,
  ...JOINS,
  ...METRICS,
  ...HIT_METRICS,
  ...BUCKET_PIPELINES,
};

const corpora = new WeakMap<readonly Json[], { mappings: object; corpus: Corpus }>();

function corpusOf(mappings: object, docs: readonly Json[]): Corpus {
  const known = corpora.get(docs);
  if (known?.mappings === mappings) return known.corpus;
  const corpus = readCorpus(mappings, docs);
  corpora.set(docs, { mappings, corpus });
  return corpus;
}

/**
 * The response that the engine must give, computed plainly and with none of the engine's code. Throws a `Refusal`
 * where the engine must fail too. `docs` are the live documents; the array is parsed once, so it must not change.
 */
export function referenceSearch(mappings: object, docs: readonly Json[], request: object): ReferenceResponse {
  const body = request as Definition & PageOptions & { query?: Json; post_filter?: Json };
  const corpus = { ...corpusOf(mappings, docs), queries: [body.query, body.post_filter] };
  const matches = select(corpus.docs, body.query, corpus);
  const root = Bucket.root(matches, body, { corpus, aggregators: AGGREGATORS, listPipelines: LIST_PIPELINES });
  const aggregations = root.renderChildren();
  const hits = hitsOf(select(matches, body.post_filter, corpus), body, corpus, corpus.queries);
  return {
    hits: body.size === 0 ? { total: hits.total } : hits,
    ...(Object.keys(aggregations).length > 0 && { aggregations }),
  };
}
