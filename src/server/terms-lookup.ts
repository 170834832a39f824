import * as v from "valibot";
import { MAX_QUERY_DEPTH } from "../query/parse-query.js";
import { check, isObject, options, scalar, setOwn, text } from "../schema.js";
import type { Cluster } from "./cluster.js";

const schema = options({ index: text, id: scalar, path: text, routing: v.optional(scalar) });

/** The values at a dotted path, of which any part may be one key. Without a path, the value's own. */
function valuesAt(value: unknown, path?: string): unknown[] {
  if (Array.isArray(value)) return value.flatMap((item) => valuesAt(item, path));
  if (path === undefined) return value === null ? [] : [value];
  return Object.entries(isObject(value) ? value : {}).flatMap(([key, inner]) => {
    if (key === path) return valuesAt(inner);
    return path.startsWith(`${key}.`) ? valuesAt(inner, path.slice(key.length + 1)) : [];
  });
}

function* lookupsIn(value: unknown, depth: number): Generator<[clause: Record<string, unknown>, field: string]> {
  // The engine refuses a request that nests deeper.
  if (typeof value !== "object" || value === null || depth > MAX_QUERY_DEPTH * 6) return;
  for (const [name, part] of Object.entries(value)) {
    if (name === "meta" || typeof part !== "object") continue;
    for (const [field, given] of name === "terms" && isObject(part) ? Object.entries(part) : []) {
      if (isObject(given) && typeof given.index === "string" && typeof given.path === "string") yield [part, field];
    }
    yield* lookupsIn(part, depth + 1);
  }
}

/** Puts the values of another document in place of each `terms` query's `{ index, id, path }`. */
export async function resolveLookups(body: object, cluster: Cluster): Promise<void> {
  for (const [clause, field] of [...lookupsIn(body, 0)]) {
    const { index, id, path } = check(schema, clause[field], "terms lookup");
    const hit = await cluster.existing(index).documents.get(String(id));
    setOwn(clause, field, valuesAt(hit?.source, path));
  }
}
