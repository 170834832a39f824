import { createRequire } from "node:module";
import * as v from "valibot";
import { flattenSettings } from "../../engine/settings.js";
import type { IndexStats } from "../../engine/stats.js";
import { fitsPattern } from "../../hits/patterns.js";
import { sumOf } from "../../memory/arrays.js";
import { check, choice, entriesOf, integer, options, text } from "../../schema.js";
import type { Cluster } from "../cluster.js";
import {
  type Call,
  indexParameters,
  type Json,
  objectIn,
  type Route,
  resolved,
  route,
  shards,
  switchParameter,
  withoutEffect,
} from "../route.js";

const NAME = "termwise";
/** The release of Elasticsearch whose API this speaks. Clients check it. */
const API_VERSION = "8.19.0";

function humanBytes(bytes: number): string {
  const power = Math.min(4, Math.floor(Math.log2(Math.max(1, bytes)) / 10));
  return `${Number((bytes / 1024 ** power).toFixed(1))}${["b", "kb", "mb", "gb", "tb"][power]}`;
}

function totals(all: readonly IndexStats[], { human, fields = "" }: { human?: boolean; fields?: string }): Json {
  const size = (name: string, bytes: number): Json => ({
    ...(human && { [name]: humanBytes(bytes) }),
    [`${name}_in_bytes`]: bytes,
  });
  const time = (millis: number): Json => ({
    ...(human && { build_time: `${Math.round(millis)}ms` }),
    build_time_in_millis: Math.round(millis),
  });
  const maps = all.flatMap(({ fielddata }) => Object.entries(fielddata.global_ordinals.fields));
  const names = [...new Set(maps.map(([name]) => name))].filter((name) =>
    fields.split(",").some((pattern) => fitsPattern(pattern, name)),
  );
  const byField = (describe: (own: (typeof maps)[number][1][]) => Json): Json | undefined =>
    fields === ""
      ? undefined
      : Object.fromEntries(
          names.map((name) => [name, describe(maps.filter(([other]) => other === name).map(([, map]) => map))]),
        );
  const segmentBytes = sumOf(all, ({ segments }) => segments.memory_in_bytes);
  return {
    docs: { count: sumOf(all, ({ docs }) => docs.count), deleted: sumOf(all, ({ docs }) => docs.deleted) },
    store: size("size", segmentBytes),
    segments: { count: sumOf(all, ({ segments }) => segments.count), ...size("memory", segmentBytes) },
    fielddata: {
      ...size(
        "memory_size",
        sumOf(all, ({ fielddata }) => fielddata.memory_size_in_bytes),
      ),
      fields: byField((own) =>
        size(
          "memory_size",
          sumOf(own, (map) => map.memory_size_in_bytes),
        ),
      ),
      global_ordinals: {
        ...time(sumOf(maps, ([, map]) => map.build_time_in_millis)),
        fields: byField((own) => ({
          ...time(sumOf(own, (map) => map.build_time_in_millis)),
          shard_max_value_count: Math.max(...own.map((map) => map.value_count)),
        })),
      },
    },
  };
}

const metric = choice(["_all", "docs", "store", "segments", "fielddata"]);
const statsParameters = {
  ...indexParameters,
  fields: v.optional(text),
  fielddata_fields: v.optional(text),
  level: withoutEffect,
};

const stats = route("GET /_stats /_stats/:name /:index/_stats /:index/_stats/:name", statsParameters, async (call) => {
  const { human, fields, fielddata_fields } = call.parameters;
  const wanted = (call.path.name ?? "_all")
    .split(",")
    .map((name) => check(metric, name, "metric", "illegal_argument_exception") as string);
  const indexes = await Promise.all(
    resolved(call).map(async ({ index }) => ({ name: index.name, own: await index.stats() })),
  );
  const section = (all: IndexStats[]): Json => {
    const parts = Object.entries(totals(all, { human, fields: fielddata_fields ?? fields }));
    const total = Object.fromEntries(parts.filter(([name]) => wanted.includes(name) || wanted.includes("_all")));
    return { primaries: total, total };
  };
  return {
    _shards: shards(indexes.length),
    _all: section(indexes.map(({ own }) => own)),
    indices: Object.fromEntries(indexes.map(({ name, own }) => [name, section([own])])),
  };
});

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
  stats,
  health,
  route(
    "GET /_cluster/settings",
    { flat_settings: switchParameter, include_defaults: switchParameter },
    ({ cluster, parameters }) => settingsOf(cluster, parameters),
  ),
  route("PUT /_cluster/settings", { flat_settings: switchParameter }, putSettings),
];
