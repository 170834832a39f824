import * as v from "valibot";
import { illegalArgument, quote } from "../../errors.js";
import { fitsPattern } from "../../hits/patterns.js";
import { printMappings } from "../../mapping/print-mappings.js";
import { anyObject, check, choice, entriesOf, inside, integer, list, options, text } from "../../schema.js";
import { objectIn } from "../body.js";
import type { Cluster, Served } from "../cluster.js";
import { HttpError } from "../http-error.js";
import {
  ACKNOWLEDGED,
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

/** An alias is only another name: it has no filter and no routing. */
const aliasOptions = options({});
const createSchema = options({
  mappings: v.optional(v.unknown()),
  settings: v.optional(v.unknown()),
  aliases: v.optional(anyObject, {}),
});
const aliasAction = v.optional(options({ index: text, alias: text }));
const actionsSchema = options({ actions: list(options({ add: aliasAction, remove: aliasAction })) });

function byIndex(indexes: readonly Served[], describe: (served: Served) => unknown): Json {
  return Object.fromEntries(indexes.map((served) => [served.index.name, describe(served)]));
}

function aliasesOf({ aliases }: Cluster, { index }: Served, pattern: string = "*"): Json {
  const own = aliases.filter(
    ([alias, name]) => name === index.name && pattern.split(",").some((each) => fitsPattern(each, alias)),
  );
  return Object.fromEntries(own.map(([alias]) => [alias, {}]));
}

function settingsOf({ index }: Served): Json {
  return { index: Object.fromEntries(entriesOf(index.core.settings).map(([name, value]) => [name, String(value)])) };
}

function changeAliases(cluster: Cluster, actions: v.InferOutput<typeof actionsSchema>["actions"]): Promise<Json> {
  return cluster.writes.run(async () => {
    let { aliases } = cluster;
    for (const { add, remove } of actions) {
      if (add)
        aliases = [
          ...aliases,
          ...cluster.resolve(add.index).map(({ index }): [string, string] => [add.alias, index.name]),
        ];
      if (!remove) continue;
      const names = cluster.resolve(remove.index).map(({ index }) => index.name);
      const kept = aliases.filter(([alias, index]) => !fitsPattern(remove.alias, alias) || !names.includes(index));
      if (kept.length === aliases.length)
        throw new HttpError(404, "aliases_not_found_exception", `there is no alias ${quote(remove.alias)}`);
      aliases = kept;
    }
    await cluster.setAliases(aliases);
    return ACKNOWLEDGED;
  });
}

async function create({ cluster, path: { index = "" }, body }: Call<unknown>): Promise<Json> {
  const { aliases, ...given } = check(createSchema, objectIn(body), "");
  for (const [alias, value] of entriesOf(aliases)) check(aliasOptions, value, inside("aliases", alias));
  const pairs = Object.keys(aliases).map((alias): [string, string] => [alias, index]);
  await cluster.writes.run(async () => {
    for (const [alias] of pairs) cluster.checkAlias(alias, index);
    await cluster.create(index, given);
    if (pairs.length > 0) await cluster.setAliases([...cluster.aliases, ...pairs]);
  });
  return { acknowledged: true, shards_acknowledged: true, index };
}

function remove(call: Call<{ ignore_unavailable?: boolean }>): Promise<Json> {
  const { cluster, path } = call;
  return cluster.writes.run(async () => {
    const alias = path.index?.split(",").find((name) => cluster.indexesOf(name).length > 0);
    if (alias !== undefined) throw illegalArgument(`${quote(alias)} is an alias; name its indexes to delete them`);
    for (const { index } of resolved(call, { withAliases: false })) await cluster.delete(index.name);
    return ACKNOWLEDGED;
  });
}

async function eachIndex(
  call: Parameters<typeof resolved>[0],
  action: (served: Served) => Promise<void>,
): Promise<Json> {
  const indexes = resolved(call);
  for (const served of indexes) await action(served);
  return { _shards: shards(indexes.length) };
}

const mergeParameters = {
  ...indexParameters,
  max_num_segments: v.optional(v.union([integer(1), integer(-1, -1)], "expected a number of segments, or -1")),
  wait_for_completion: v.optional(choice(["", "true"])),
  flush: withoutEffect,
  only_expunge_deletes: switchParameter,
};

export const INDEX_ROUTES: Route[] = [
  route("PUT /:index", {}, create),
  route("DELETE /:index", indexParameters, remove),
  route("GET HEAD /:index", indexParameters, (call) =>
    byIndex(resolved(call), (served) => ({
      aliases: aliasesOf(call.cluster, served),
      mappings: printMappings(served.index.core.mappings),
      settings: settingsOf(served),
    })),
  ),
  route("GET /_settings /:index/_settings", indexParameters, (call) =>
    byIndex(resolved(call), (served) => ({ settings: settingsOf(served) })),
  ),
  route("GET /_mapping /:index/_mapping", indexParameters, (call) =>
    byIndex(resolved(call), ({ index }) => ({ mappings: printMappings(index.core.mappings) })),
  ),
  route("PUT POST /:index/_mapping", indexParameters, async (call) => {
    await eachIndex(call, ({ index }) => index.putMapping(objectIn(call.body)).then(() => index.commit()));
    return ACKNOWLEDGED;
  }),
  route("GET POST /_refresh /:index/_refresh", indexParameters, (call) =>
    eachIndex(call, ({ index }) => index.refresh()),
  ),
  route("GET POST /_flush /:index/_flush", indexParameters, (call) => eachIndex(call, ({ index }) => index.commit())),
  route("POST /_forcemerge /:index/_forcemerge", mergeParameters, (call) => {
    // Without a number it only drops deleted documents, since the other merges happen by themselves.
    const { max_num_segments: given = -1 } = call.parameters;
    const maxSegments = given < 0 ? Number.MAX_SAFE_INTEGER : given;
    return eachIndex(call, ({ index }) => index.forceMerge({ maxSegments }));
  }),
  route("POST /_aliases", {}, ({ cluster, body }) =>
    changeAliases(cluster, check(actionsSchema, objectIn(body), "").actions),
  ),
  route(
    "PUT POST /:index/_alias/:name /:index/_aliases/:name",
    {},
    ({ cluster, path: { index = "", name: alias = "" }, body }) => {
      check(aliasOptions, objectIn(body), "");
      return changeAliases(cluster, [{ add: { index, alias } }]);
    },
  ),
  route(
    "DELETE /:index/_alias/:name /:index/_aliases/:name",
    {},
    ({ cluster, path: { index = "", name: alias = "" } }) => changeAliases(cluster, [{ remove: { index, alias } }]),
  ),
  route("GET HEAD /_alias /_aliases /_alias/:name /:index/_alias /:index/_alias/:name", indexParameters, (call) => {
    const { cluster, path } = call;
    const indexes = resolved(call).filter(
      (served) => path.name === undefined || Object.keys(aliasesOf(cluster, served, path.name)).length > 0,
    );
    if (indexes.length === 0 && path.name?.includes("*") === false)
      throw new HttpError(404, "aliases_not_found_exception", `there is no alias ${quote(path.name)}`);
    return byIndex(indexes, (served) => ({ aliases: aliasesOf(cluster, served, path.name) }));
  }),
];
