import * as v from "valibot";
import { illegalArgument } from "../../errors.js";
import type { SourceFilter } from "../../hits/source-filter.js";
import { check, choice, entriesOf, flag, integer, list, options, text } from "../../schema.js";
import { EXACT_INTEGERS, TYPED_KEYS } from "../../search/request.js";
import type { SearchRequest } from "../../types/index.js";
import { linesOf, objectIn } from "../body.js";
import { errorBody, invalid } from "../http-error.js";
import {
  type Call,
  indexParameters,
  type Json,
  type Route,
  resolved,
  route,
  shards,
  switchParameter,
  withoutEffect,
} from "../route.js";
import { resolveLookups } from "../terms-lookup.js";

const names = v.optional(
  v.pipe(
    text,
    v.transform((joined) => joined.split(",")),
  ),
);

export const sourceParameters = { _source: v.optional(text), _source_includes: names, _source_excludes: names };

const formParameters = { typed_keys: switchParameter, rest_total_hits_as_int: switchParameter };
const queryParameters = {
  q: v.optional(text),
  df: v.optional(text),
  default_operator: v.optional(choice(["and", "or"])),
  lenient: switchParameter,
  analyze_wildcard: switchParameter,
};
const shardParameters = {
  preference: withoutEffect,
  request_cache: withoutEffect,
  search_type: withoutEffect,
  allow_partial_search_results: withoutEffect,
  batched_reduce_size: withoutEffect,
  pre_filter_shard_size: withoutEffect,
  max_concurrent_shard_requests: withoutEffect,
  ccs_minimize_roundtrips: withoutEffect,
};

const searchParameters = {
  ...indexParameters,
  ...sourceParameters,
  ...formParameters,
  ...queryParameters,
  ...shardParameters,
  size: v.optional(integer(0)),
  from: v.optional(integer(0)),
  sort: names,
  docvalue_fields: names,
  stored_fields: names,
  track_total_hits: v.optional(v.union([flag, integer(-1)], "expected true, false or a number")),
};

type Given<Entries extends v.ObjectEntries> = v.InferOutput<v.ObjectSchema<Entries, undefined>>;

/** Undefined when the parameters say nothing of `_source`. */
export function sourceFilter({
  _source,
  _source_includes,
  _source_excludes: excludes,
}: Given<typeof sourceParameters>): SourceFilter | false | undefined {
  if (_source === "false") return false;
  if ((_source ?? _source_includes ?? excludes) === undefined) return undefined;
  return {
    includes: _source_includes ?? (_source === "true" ? [] : (_source?.split(",") ?? [])),
    excludes: excludes ?? [],
  };
}

function queryOption({ q, df, default_operator, lenient }: Given<typeof queryParameters>): Json | undefined {
  return q === undefined ? undefined : { query_string: { query: q, default_field: df, default_operator, lenient } };
}

async function run(call: Call<Given<typeof indexParameters & typeof formParameters>>, body: Json): Promise<Json> {
  const { typed_keys, rest_total_hits_as_int: asNumber } = call.parameters;
  if (asNumber && typeof body.track_total_hits === "number" && body.track_total_hits >= 0) {
    throw illegalArgument("rest_total_hits_as_int cannot go with a number for track_total_hits");
  }
  await resolveLookups(body, call.cluster);
  const indexes = resolved(call).map(({ index }) => index.name);
  const request = { ...body, [EXACT_INTEGERS]: true, [TYPED_KEYS]: typed_keys === true } as SearchRequest;
  const response = await call.cluster.engine.search(indexes, request, { signal: call.signal });
  const counts = body.track_total_hits !== false && body.track_total_hits !== -1;
  const total = counts ? response.hits.total : undefined;
  return {
    ...response,
    _shards: { ...shards(indexes.length), skipped: 0 },
    hits: { ...response.hits, total: asNumber ? (total?.value ?? -1) : total },
  };
}

function search(call: Call<Given<typeof searchParameters> & { timeout?: string }>): Promise<Json> {
  const { size, from, timeout, docvalue_fields, stored_fields, track_total_hits } = call.parameters;
  const sort = call.parameters.sort?.map((entry) =>
    /:(asc|desc)$/i.test(entry) ? { [entry.replace(/:\w+$/, "")]: entry.split(":").at(-1) } : entry,
  );
  const overrides = {
    size,
    from,
    timeout,
    docvalue_fields,
    stored_fields,
    track_total_hits,
    sort,
    query: queryOption(call.parameters),
    _source: sourceFilter(call.parameters),
  };
  return run(call, { ...objectIn(call.body), ...Object.fromEntries(entriesOf(overrides)) });
}

const headerSchema = options({
  ...Object.fromEntries(
    [...Object.keys(shardParameters), "routing", "expand_wildcards", "ignore_throttled"].map((name) => [
      name,
      v.optional(v.unknown()),
    ]),
  ),
  index: v.optional(v.union([text, list(text)], "expected a name or a list of names")),
  ignore_unavailable: v.optional(flag),
  allow_no_indices: v.optional(flag),
});

/** The searches of one request that run at once, so that a long list does not fill the engine's queue. */
const CONCURRENT_SEARCHES = 8;

async function multiSearch(call: Call<Given<typeof indexParameters & typeof formParameters>>): Promise<Json> {
  const started = performance.now();
  const lines = linesOf(call.body);
  const searches: (() => Promise<Json>)[] = [];
  for (const [read, number] of lines) {
    const line = read();
    const [source] = lines.next().value ?? [];
    if (source === undefined && line.trim() === "") break;
    if (source === undefined) throw illegalArgument(`line ${number}: no search follows the header`);
    const { index = call.path.index, ...header } = check(
      headerSchema,
      objectIn(line, `line ${number}`),
      `line ${number}`,
    );
    const body = objectIn(source(), `line ${number + 1}`);
    searches.push(() =>
      run({ ...call, path: { index: index && String(index) }, parameters: { ...call.parameters, ...header } }, body),
    );
  }
  if (searches.length === 0) throw invalid("the body has no search");
  const responses: unknown[] = [];
  const queue = searches.entries();
  const work = async (): Promise<void> => {
    for (const [i, start] of queue)
      responses[i] = await start().then(
        (response) => ({ ...response, status: 200 }),
        (error) => errorBody(error, call.cluster.engine.runtime.maxBuckets),
      );
  };
  await Promise.all(Array.from({ length: CONCURRENT_SEARCHES }, work));
  return { took: Math.round(performance.now() - started), responses };
}

const countSchema = options({ query: v.optional(v.unknown()) });

export const SEARCH_ROUTES: Route[] = [
  route("GET POST /_search /:index/_search", searchParameters, search),
  route(
    "GET POST /_msearch /:index/_msearch",
    { ...indexParameters, ...formParameters, ...shardParameters, max_concurrent_searches: withoutEffect },
    multiSearch,
  ),
  route(
    "GET POST /_count /:index/_count",
    { ...indexParameters, ...queryParameters, preference: withoutEffect },
    async (call) => {
      const { query = queryOption(call.parameters) } = check(countSchema, objectIn(call.body), "");
      const { hits, _shards } = await run(
        { ...call, parameters: { ...call.parameters, rest_total_hits_as_int: true } },
        { size: 0, query },
      );
      return { count: (hits as Json).total, _shards };
    },
  ),
];
