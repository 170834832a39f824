import { parseAggregations } from "../aggregations/parse-aggregations.js";
import { ALL, type Filter } from "../query/filter.js";
import { parseQuery } from "../query/parse-query.js";
import { ROOT_SPACE } from "../segment/chunk.js";
import { HITS } from "./doc-sets.js";
import type { Execution } from "./execution.js";
import { type SearchedIndex, SearchHits } from "./hit-services.js";
import type { Request } from "./request.js";
import { RequestHits } from "./request-hits.js";
import { Responder } from "./respond.js";
import { Rounds } from "./rounds.js";
import { SearchResources } from "./search-resources.js";
import { addTypedKeys } from "./typed-keys.js";

/** Answers a request. `started` is when the caller asked, on the clock of `performance.now`. */
export async function search(
  execution: Execution,
  request: Request,
  { started, index }: { started: number; index: SearchedIndex },
): Promise<Record<string, unknown>> {
  // One that needs no worker would otherwise never let the event loop turn, however many are awaited in a row.
  if (execution.shouldPause) await execution.pause();
  const { profile, source } = execution;
  const now = Date.now();
  const services = new SearchHits(execution, index, request.exact);
  const filterAt = (place: "query" | "post_filter"): Filter =>
    request[place] === undefined
      ? ALL
      : parseQuery(request[place], {
          mappings: source.mappings,
          now,
          maxTerms: index.settings.max_terms_count,
          space: ROOT_SPACE,
          place,
          innerHits: services.inner,
        });

  const [, parsed] = profile.begin("parse");
  const query = filterAt("query");
  const resources = new SearchResources(execution, { query, now, hits: services });
  const postFilter = filterAt("post_filter");
  const isDecided = postFilter.kind === "all" || query.kind === "none";
  const hitSet = isDecided ? HITS : resources.docSet(postFilter, { space: ROOT_SPACE, everywhere: false });
  const hits = new RequestHits(request, resources, hitSet);
  const root = parseAggregations(request, resources);
  parsed();

  const scope = await resources.prepare();
  await new Rounds(execution, scope).run({ ...root, children: [...root.children, ...hits.aggregations] });
  await services.finish(scope);
  const listing = await hits.respond(execution);

  const [, responded] = profile.begin("respond");
  const aggregations =
    root.children.length + root.pipelines.length > 0 ? await new Responder(execution).aggregations(root) : undefined;
  if (aggregations && request.typedKeys) addTypedKeys(root, aggregations);
  responded();
  return {
    took: Math.round(performance.now() - started),
    timed_out: false,
    _shards: { total: 1, successful: 1, skipped: 0, failed: 0 },
    hits: listing,
    ...(aggregations && { aggregations }),
    ...(request.profile && { profile: { phases: profile.phases, aggregations: profile.aggregations } }),
  };
}
