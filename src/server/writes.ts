import { isDeepStrictEqual } from "node:util";
import * as v from "valibot";
import { quote, TermwiseError } from "../errors.js";
import { idText } from "../ingest/ids.js";
import { anyObject, check, flag, isObject, options, setOwn } from "../schema.js";
import type { Cluster, Served } from "./cluster.js";
import { HttpError, invalid } from "./http-error.js";
import { type Json, shards } from "./route.js";

export const ACTIONS = ["index", "create", "update", "delete"] as const;

export interface Write {
  action: (typeof ACTIONS)[number];
  index: string;
  id: unknown;
  requireAlias?: boolean;
  /** Parsed only when its turn comes, so that a fault in it is this write's alone. */
  source(): Json;
}

interface Written extends Json {
  status: number;
}

const updateSchema = options({
  doc: anyObject,
  doc_as_upsert: v.optional(flag),
  upsert: v.optional(anyObject),
  detect_noop: v.optional(flag, true),
});

function merged(base: Json, change: Json): Json {
  const result = { ...base };
  for (const [name, value] of Object.entries(change)) {
    const old = Object.hasOwn(base, name) ? base[name] : undefined;
    setOwn(result, name, isObject(old) && isObject(value) ? merged(old, value) : value);
  }
  return result;
}

/** Undefined if the update changes nothing. */
async function updated({ documents }: Served, id: string, body: Json): Promise<Json | undefined> {
  const { doc, doc_as_upsert, upsert, detect_noop } = check(updateSchema, body, "update");
  const found = await documents.get(id);
  const source = found ? found.source && merged(found.source, doc) : doc_as_upsert ? doc : upsert;
  if (!source)
    throw new HttpError(
      404,
      "document_missing_exception",
      `there is no document ${quote(id)} with a _source to update`,
    );
  return detect_noop && isDeepStrictEqual(source, found?.source) ? undefined : source;
}

const ONE_SHARD = shards(1);

/** Applies writes in turn with other requests' writes. */
export class Writer {
  private readonly cluster: Cluster;
  private readonly touched: Set<Served> = new Set();

  private constructor(cluster: Cluster) {
    this.cluster = cluster;
  }

  /** Resolves once the writes are durable, and with `refresh`, visible. */
  static async run<Result>(
    cluster: Cluster,
    refresh: string | undefined,
    action: (writer: Writer) => Promise<Result>,
  ): Promise<Result> {
    const writer = new Writer(cluster);
    const result = await cluster.writes.run(() => action(writer));
    const shows = refresh !== undefined && refresh !== "false";
    await Promise.all([...writer.touched].flatMap(({ index }) => [index.commit(), shows && index.refresh()]));
    return result;
  }

  async apply({ action, index: name, id: given, requireAlias, source }: Write): Promise<Written> {
    const { cluster } = this;
    const isNew = given === undefined || given === null;
    if (isNew && (action === "delete" || action === "update")) throw invalid(`${action} needs an _id`);
    const named = isNew ? undefined : idText(given);
    if (requireAlias && cluster.indexesOf(name).length === 0) {
      throw new TermwiseError("index_not_found_exception", `require_alias is set, and ${quote(name)} is no alias`);
    }
    const body = action === "delete" ? undefined : source();
    if (body && Object.hasOwn(body, "_id"))
      throw new TermwiseError("document_parsing_exception", "_id goes in the path or the action, not in the document");
    const served = cluster.one(name) ?? (body ? await cluster.create(name) : cluster.existing(name));
    const { index, documents } = served;
    const id = named ?? documents.newId();
    const existed = !isNew && (await documents.has(id));
    if (existed && action === "create")
      throw new TermwiseError("version_conflict_engine_exception", `the document ${quote(id)} exists already`);
    this.touched.add(served);
    const next = body && action === "update" ? await updated(served, id, body) : body;
    if (body && !next) return { _index: index.name, _id: id, result: "noop", _shards: shards(0), status: 200 };
    if (next) await documents.put(id, next, isNew);
    else if (existed) await documents.delete(id);
    const result = body ? (existed ? "updated" : "created") : existed ? "deleted" : "not_found";
    return { _index: index.name, _id: id, result, _shards: ONE_SHARD, status: existed ? 200 : body ? 201 : 404 };
  }
}
