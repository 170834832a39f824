import * as v from "valibot";
import { at } from "../errors.js";
import { check, flag, integer, options, text } from "../schema.js";
import { parseDuration } from "../values/duration.js";

const schema = options({
  query: v.optional(v.unknown()),
  post_filter: v.optional(v.unknown()),
  aggs: v.optional(v.unknown()),
  aggregations: v.optional(v.unknown()),
  size: v.optional(integer(0)),
  from: v.optional(integer(0)),
  timeout: v.optional(text),
  track_total_hits: v.optional(v.union([flag, integer(-1)], "expected true, false or a number")),
  profile: v.optional(flag),
});

export type Request = ReturnType<typeof parseRequest>;

/** Checks the top level of a request. Its query and aggregations are checked later, against the mappings. */
export function parseRequest(body: unknown): v.InferOutput<typeof schema> & { timeoutMillis: number | undefined } {
  const request = check(schema, body, "");
  const { timeout } = request;
  const millis = timeout === undefined ? -1 : at("timeout", () => parseDuration(timeout));
  return { ...request, timeoutMillis: millis < 0 ? undefined : millis };
}
