import * as v from "valibot";
import { pageOptions } from "../aggregations/hits/hit-page.js";
import { at } from "../errors.js";
import { anyObject, check, flag, integer, list, options, type Schema, scalar, text } from "../schema.js";
import { parseDuration } from "../values/duration.js";

function emptyOnly(reason: string): Schema<Record<string, unknown> | undefined> {
  return v.optional(v.pipe(anyObject, v.maxEntries(0, `${reason}, so this has to be empty`)));
}

const schema = options({
  query: v.optional(v.unknown()),
  post_filter: v.optional(v.unknown()),
  aggs: v.optional(v.unknown()),
  aggregations: v.optional(v.unknown()),
  ...pageOptions,
  search_after: v.optional(list(v.nullable(scalar))),
  timeout: v.optional(text),
  track_total_hits: v.optional(v.union([flag, integer(-1)], "expected true, false or a number")),
  profile: v.optional(flag),
  // Dashboards send these even when they ask for nothing.
  script_fields: emptyOnly("scripts cannot make fields"),
  runtime_mappings: emptyOnly("there are no runtime fields"),
  version: v.optional(v.literal(false, "documents have no versions")),
});

/** Set to true on a body, it makes the integers past 2^53 in hits bigints, for a caller that prints exact digits. */
export const EXACT_INTEGERS: unique symbol = Symbol("exact integers");

/** Set to true on a body, it puts its type and "#" before the name of each aggregation in the response. */
export const TYPED_KEYS: unique symbol = Symbol("typed keys");

export type Request = ReturnType<typeof parseRequest>;

/** Checks the top level of a request. Its query and aggregations are checked later, against the mappings. */
export function parseRequest(
  body: unknown,
): v.InferOutput<typeof schema> & { timeoutMillis: number | undefined; exact: boolean; typedKeys: boolean } {
  const request = check(schema, body, "");
  const { timeout } = request;
  const millis = timeout === undefined ? -1 : at("timeout", () => parseDuration(timeout));
  return {
    ...request,
    exact: Reflect.get(body as object, EXACT_INTEGERS) === true,
    typedKeys: Reflect.get(body as object, TYPED_KEYS) === true,
    timeoutMillis: millis < 0 ? undefined : millis,
  };
}
