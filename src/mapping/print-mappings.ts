import { setOwn } from "../schema.js";
import type { IndexMappings } from "./index-mappings.js";
import type { LeafDefinition } from "./parse-mappings.js";

type Json = Record<string, unknown>;

function printLeaf({ inferred: _inferred, fields, ...options }: LeafDefinition): Json {
  return fields?.length
    ? { ...options, fields: Object.fromEntries(fields.map(([name, sub]) => [name, printLeaf(sub)])) }
    : options;
}

/** Mappings in Elasticsearch's shape. */
export function printMappings(mappings: IndexMappings): Json {
  const { root, objects, leaves } = mappings.toData();
  const printed = new Map<string, Json>([["", { ...root }]]);
  const put = (path: string, mapping: Json): void => {
    const [[outer] = [""]] = mappings.ancestors(path);
    const holder = printed.get(outer) as Json;
    holder.properties ??= {};
    setOwn(holder.properties as Json, outer === "" ? path : path.slice(outer.length + 1), mapping);
  };
  for (const [path, { type, unindexed, ...options }] of objects) {
    printed.set(path, unindexed ? { type: unindexed } : type === "object" ? options : { type, ...options });
  }
  for (const [path] of objects) put(path, printed.get(path) as Json);
  for (const [path, leaf] of leaves) put(path, printLeaf(leaf));
  return printed.get("") as Json;
}
