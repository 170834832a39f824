import { parseAggregations } from "../aggregations/parse-aggregations.js";
import { ALL, type Filter } from "../query/filter.js";
import { parseQuery } from "../query/parse-query.js";
import { ROOT_SPACE } from "../segment/chunk.js";
import type { Execution } from "./execution.js";
import type { Request } from "./request.js";
import { Responder } from "./respond.js";
import { Rounds } from "./rounds.js";
import { HITS, SearchResources } from "./search-resources.js";

/** Answers a request. `started` is when the caller asked, on the clock of `performance.now`. */
export async function search(
  execution: Execution,
  request: Request,
  call: number | { started: number; index: object },
): Promise<Record<string, unknown>> {
  const started = typeof call === "number" ? call : call.started;
  const { profile, source } = execution;
  const now = Date.now();
  const filterAt = (place: "query" | "post_filter"): Filter =>
    request[place] === undefined
      ? ALL
      : parseQuery(request[place], { mappings: source.mappings, now, space: ROOT_SPACE, place });

  const [, parsed] = profile.begin("parse");
  const query = filterAt("query");
  const resources = new SearchResources(execution, query, now);
  const postFilter = filterAt("post_filter");
  const isDecided = postFilter.kind === "all" || query.kind === "none";
  const hits = isDecided ? HITS : resources.docSet(postFilter, { space: ROOT_SPACE, everywhere: false });
  const root = parseAggregations(request, resources);
  parsed();

  await new Rounds(execution, await resources.prepare()).run(root);

  const [, responded] = profile.begin("respond");
  const aggregations =
    root.children.length + root.pipelines.length > 0 ? await new Responder(execution).aggregations(root) : undefined;
  responded();
  return {
    took: Math.round(performance.now() - started),
    timed_out: false,
    _shards: { total: 1, successful: 1, skipped: 0, failed: 0 },
    hits: { total: { value: resources.docCount(hits), relation: "eq" }, max_score: null, hits: [] },
    ...(aggregations && { aggregations }),
    ...(request.profile && { profile: { phases: profile.phases, aggregations: profile.aggregations } }),
  };
}
