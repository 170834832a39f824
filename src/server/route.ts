import * as v from "valibot";
import { TermwiseError } from "../errors.js";
import { custom, options, type Schema, text } from "../schema.js";
import type { Cluster } from "./cluster.js";

export type Json = Record<string, unknown>;

/** A request, as a route sees it. */
export interface Call<Parameters> {
  cluster: Cluster;
  /** The parts of the path. */
  path: { index?: string; id?: string; name?: string };
  parameters: Parameters;
  body: Buffer;
  /** Aborted when the client goes away. */
  signal: AbortSignal;
  setStatus(status: number): void;
}

export interface Route {
  methods: string[];
  paths: string[];
  parameters: Schema<unknown>;
  answer(call: Call<never>): unknown;
}

/** `?pretty` alone is true. */
export const switchParameter: v.OptionalSchema<Schema<boolean>, undefined> = v.optional(
  v.pipe(
    custom<string>("true or false", (value) => ["", "true", "false"].includes(value as string)),
    v.transform((value) => value !== "false"),
  ),
);

/** A parameter about shards, replicas, routing or caches. */
export const withoutEffect = v.optional(text);

const common = {
  pretty: switchParameter,
  human: switchParameter,
  error_trace: switchParameter,
  timeout: v.optional(text),
  master_timeout: withoutEffect,
  cluster_manager_timeout: withoutEffect,
  wait_for_active_shards: withoutEffect,
  routing: withoutEffect,
};

export const indexParameters = {
  ignore_unavailable: switchParameter,
  allow_no_indices: switchParameter,
  expand_wildcards: withoutEffect,
  ignore_throttled: withoutEffect,
  local: withoutEffect,
};

/** `endpoints` is methods and then paths, as in "GET POST /_count /:index/_count". An unknown parameter is an error. */
export function route<const Entries extends v.ObjectEntries>(
  endpoints: string,
  entries: Entries,
  answer: (call: Call<v.InferOutput<v.ObjectSchema<typeof common & Entries, undefined>>>) => unknown,
): Route {
  const words = endpoints.split(" ");
  const isPath = (word: string): boolean => word.startsWith("/");
  return {
    methods: words.filter((word) => !isPath(word)),
    paths: words.filter(isPath),
    parameters: options({ ...common, ...entries }),
    answer,
  };
}

/** The indexes that a request's path names. */
export function resolved(
  { cluster, path, parameters }: Call<{ ignore_unavailable?: boolean; allow_no_indices?: boolean }>,
  { withAliases = true } = {},
): ReturnType<Cluster["resolve"]> {
  const found = cluster.resolve(path.index, { ignoreUnavailable: parameters.ignore_unavailable, withAliases });
  if (found.length === 0 && parameters.allow_no_indices === false)
    throw new TermwiseError("index_not_found_exception", "no index matches");
  return found;
}

/** Each index is one shard. */
export function shards(count: number): Json {
  return { total: count, successful: count, failed: 0 };
}

export const ACKNOWLEDGED: Json = { acknowledged: true };
