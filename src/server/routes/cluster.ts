import { createRequire } from "node:module";
import * as v from "valibot";
import { flattenSettings } from "../../engine/settings.js";
import { check, entriesOf, integer, options } from "../../schema.js";
import { objectIn } from "../body.js";
import type { Cluster } from "../cluster.js";
import {
  type Call,
  indexParameters,
  type Json,
  type Route,
  resolved,
  route,
  switchParameter,
  withoutEffect,
} from "../route.js";

const NAME = "termwise";
/** The release of Elasticsearch whose API this speaks. Clients check it. */
const API_VERSION = "8.19.0";

const waits = Object.fromEntries(
  ["status", "nodes", "events", "no_relocating_shards", "no_initializing_shards"].map((name) => [
    `wait_for_${name}`,
    withoutEffect,
  ]),
);

/** Every index is open and whole before the server listens, so there is never anything to wait for. */
const health = route(
  "GET /_cluster/health /_cluster/health/:index",
  { ...indexParameters, ...waits, level: withoutEffect },
  (call) => {
    const active = resolved(call).length;
    const { budget } = call.cluster.engine.runtime.heap;
    return {
      cluster_name: NAME,
      status: "green",
      timed_out: false,
      number_of_nodes: 1,
      number_of_data_nodes: 1,
      active_primary_shards: active,
      active_shards: active,
      relocating_shards: 0,
      initializing_shards: 0,
      unassigned_shards: 0,
      active_shards_percent_as_number: 100,
      memory: {
        used_in_bytes: budget.usedBytes,
        limit_in_bytes: budget.limitBytes,
        resident_in_bytes: process.memoryUsage.rss(),
      },
    };
  },
);

const scopeSchema = options({ "search.max_buckets": v.nullish(integer(0, 2 ** 30)) });
const settingsSchema = options({ persistent: v.optional(v.unknown()), transient: v.optional(v.unknown()) });

function settingsOf(
  { maxBuckets }: Cluster,
  { flat_settings, include_defaults }: { flat_settings?: boolean; include_defaults?: boolean },
): Json {
  const show = (value: number | undefined): Json => {
    if (value === undefined) return {};
    return flat_settings ? { "search.max_buckets": String(value) } : { search: { max_buckets: String(value) } };
  };
  return {
    persistent: show(maxBuckets.persistent),
    transient: show(maxBuckets.transient),
    defaults: include_defaults ? show(maxBuckets.default) : undefined,
  };
}

async function putSettings({ cluster, body, parameters }: Call<{ flat_settings?: boolean }>): Promise<Json> {
  const changes = entriesOf(check(settingsSchema, objectIn(body), "")).flatMap(([scope, given]) => {
    const value = check(scopeSchema, Object.fromEntries(flattenSettings(given)), scope, "illegal_argument_exception")[
      "search.max_buckets"
    ];
    return value === undefined ? [] : [[scope, value ?? undefined]];
  });
  await cluster.writes.run(() => cluster.setMaxBuckets(Object.fromEntries(changes)));
  return { acknowledged: true, ...settingsOf(cluster, parameters) };
}

export const CLUSTER_ROUTES: Route[] = [
  route("GET HEAD /", {}, () => ({
    name: NAME,
    cluster_name: NAME,
    version: {
      number: API_VERSION,
      build_flavor: "default",
      termwise: createRequire(import.meta.url)("termwise/package.json").version,
    },
  })),
  health,
  route(
    "GET /_cluster/settings",
    { flat_settings: switchParameter, include_defaults: switchParameter },
    ({ cluster, parameters }) => settingsOf(cluster, parameters),
  ),
  route("PUT /_cluster/settings", { flat_settings: switchParameter }, putSettings),
];
