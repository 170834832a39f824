import { isObject, setOwn } from "../schema.js";
import { coversPath } from "./patterns.js";

export type Source = Record<string, unknown>;

/** Patterns of full paths. Without any `includes`, all is included. */
export interface SourceFilter {
  includes: string[];
  excludes: string[];
}

export const WHOLE_SOURCE: SourceFilter = { includes: [], excludes: [] };

function keepsPath({ includes, excludes }: SourceFilter, path: string): boolean {
  return (includes.length === 0 || coversPath(includes, path)) && !coversPath(excludes, path);
}

/** What a filter leaves of a value. An object or an array stays if it is included itself, or holds something that is. */
function filterValue(value: unknown, path: string, filter: SourceFilter): unknown {
  if (Array.isArray(value)) {
    const items = value.map((item) => filterValue(item, path, filter)).filter((item) => item !== undefined);
    return items.length > 0 || keepsPath(filter, path) ? items : undefined;
  }
  if (!isObject(value)) return keepsPath(filter, path) ? value : undefined;
  const kept = filterSource(value, path, filter);
  return Object.keys(kept).length > 0 || keepsPath(filter, path) ? kept : undefined;
}

/** Filters the object at `path`, which is empty for a whole document. */
export function filterSource(source: Source, path: string, filter: SourceFilter): Source {
  if (filter.includes.length + filter.excludes.length === 0) return source;
  const kept: Source = {};
  for (const [key, value] of Object.entries(source)) {
    const left = filterValue(value, path === "" ? key : `${path}.${key}`, filter);
    if (left !== undefined) setOwn(kept, key, left);
  }
  return kept;
}

/** The objects at a dotted path within a value, in the order in which they were indexed. */
export function objectsAt(value: unknown, path: string): Source[] {
  if (Array.isArray(value)) return value.flatMap((item) => objectsAt(item, path));
  if (!isObject(value)) return [];
  if (path === "") return [value];
  return Object.entries(value).flatMap(([key, inner]): Source[] => {
    if (key.startsWith(`${path}.`)) return [{ [key.slice(path.length + 1)]: inner }];
    return key === path || path.startsWith(`${key}.`) ? objectsAt(inner, path.slice(key.length + 1)) : [];
  });
}
