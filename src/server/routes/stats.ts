import * as v from "valibot";
import type { IndexStats } from "../../engine/stats.js";
import { fitsPattern } from "../../hits/patterns.js";
import { sumOf } from "../../memory/arrays.js";
import { check, choice, text } from "../../schema.js";
import { indexParameters, type Json, type Route, resolved, route, shards, withoutEffect } from "../route.js";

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

export const STATS_ROUTES: Route[] = [stats];
