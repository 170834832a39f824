import * as v from "valibot";
import { at, illegalArgument } from "../errors.js";
import { anyObject, check, custom, entriesOf, integer, isObject, options } from "../schema.js";
import { parseDuration } from "../values/duration.js";

/** An index's settings, nested or with dotted names, with or without `index.` in front. */
export interface IndexSettings {
  /** How often to refresh, such as "1s", or -1 for never. Without it, a search refreshes when writes are pending. */
  refresh_interval?: string | -1;
  /** How many segments of about one size it takes to merge them. The default is 10. */
  "merge.policy.segments_per_tier"?: number;
  /** The most that `from` and `size` may add up to. The default is 10,000. */
  max_result_window?: number;
  /** The same for `top_hits`. The default is 100. */
  max_inner_result_window?: number;
  [name: string]: unknown;
}

const schema = options({
  refresh_interval: v.nullish(
    custom<string | number>('a duration such as "1s", or -1', (value) => typeof value === "string" || value === -1),
  ),
  "merge.policy.segments_per_tier": v.optional(integer(2), 10),
  max_result_window: v.optional(integer(1)),
  max_terms_count: v.optional(integer(1)),
  max_inner_result_window: v.optional(integer(1)),
  // There is one copy of one shard, whatever these say.
  number_of_shards: v.optional(integer(1)),
  number_of_replicas: v.optional(integer(0)),
  number_of_routing_shards: v.optional(integer(1)),
  routing_partition_size: v.optional(integer(1)),
});

/** Validated settings under their dotted names. They are plain data, and go to disk. */
export type Settings = v.InferOutput<typeof schema>;

function flatten(settings: object, prefix: string, depth: number): [string, unknown][] {
  return entriesOf(settings).flatMap(([name, value]): [string, unknown][] =>
    isObject(value) && depth < 8
      ? flatten(value, `${prefix}${name}.`, depth + 1)
      : [[`${prefix}${name}`.replace(/^index\./, ""), value]],
  );
}

/** Settings under their dotted names. */
export function flattenSettings(input: unknown): [name: string, value: unknown][] {
  return flatten(check(anyObject, input, "settings"), "", 0);
}

export function parseSettings(input: unknown): Settings {
  const flat = Object.fromEntries(flattenSettings(input));
  const settings = check(schema, flat, "settings", "illegal_argument_exception");
  refreshMillis(settings);
  return settings;
}

/** Infinity for never, and undefined for "before each search". */
export function refreshMillis({ refresh_interval: interval }: Settings): number | undefined {
  if (interval == null) return undefined;
  return at("settings.refresh_interval", () => {
    const millis = parseDuration(String(interval));
    if (millis < 0 && String(interval) !== "-1")
      throw illegalArgument("a duration cannot be negative; -1 turns refreshing off");
    return millis < 0 ? Infinity : millis;
  });
}
