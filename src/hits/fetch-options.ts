import * as v from "valibot";
import { at } from "../errors.js";
import { checkFielddata, type Field, isDate, isText } from "../mapping/field.js";
import type { IndexMappings } from "../mapping/index-mappings.js";
import { custom, flag, inside, isObject, list, options, type Schema, text } from "../schema.js";
import { ID_COLUMN, SOURCE_COLUMN } from "../segment/chunk.js";
import type { Fetch } from "./fetch.js";
import { fitsPattern } from "./patterns.js";
import { valuesShower } from "./shown-values.js";
import { type SourceFilter, WHOLE_SOURCE } from "./source-filter.js";

const MAX_PATTERNS = 10_000;

export function oneOrMany<Item>(item: Schema<Item>): Schema<Item[]> {
  const one = v.pipe(
    item,
    v.transform((only) => [only]),
  );
  const many = v.pipe(list(item), v.maxLength(MAX_PATTERNS, `more than ${MAX_PATTERNS} entries`));
  return v.lazy((value) => (Array.isArray(value) ? many : one));
}

const patterns = oneOrMany(text);
const someOf = v.optional(patterns, []);

const byLists = v.pipe(
  options({ includes: someOf, excludes: someOf, include: someOf, exclude: someOf }),
  v.transform((given) => ({
    includes: [...given.includes, ...given.include],
    excludes: [...given.excludes, ...given.exclude],
  })),
);
const byPatterns = v.pipe(
  patterns,
  v.transform((includes) => ({ includes, excludes: [] })),
);
const byFlag = v.pipe(
  custom<boolean>("true, false, patterns, or includes and excludes", (value) => typeof value === "boolean"),
  v.transform((wanted) => wanted && WHOLE_SOURCE),
);

const source: Schema<SourceFilter | false> = v.lazy((value) =>
  isObject(value) ? byLists : Array.isArray(value) || typeof value === "string" ? byPatterns : byFlag,
);

export interface Named {
  field: string;
  format?: string;
}

const withFormat = options({ field: text, format: v.optional(text), include_unmapped: v.optional(flag) });
const byName = v.pipe(
  text,
  v.transform((field) => ({ field })),
);
const fields = v.optional(oneOrMany<Named>(v.lazy((value) => (isObject(value) ? withFormat : byName))));

/** The options that say what a hit shows. */
export const fetchOptions = {
  _source: v.optional(source),
  fields,
  docvalue_fields: fields,
  stored_fields: v.optional(patterns),
};

export interface FetchOptions {
  _source?: SourceFilter | false;
  fields?: Named[];
  docvalue_fields?: Named[];
  stored_fields?: string[];
}

interface Setting {
  mappings: IndexMappings;
  space: string;
  place: string;
  exact: boolean;
}

function fieldsFitting(pattern: string, { mappings, space }: Setting): Field[] {
  const all = pattern.includes("*")
    ? [...mappings.all()].filter(({ name }) => fitsPattern(pattern, name))
    : [mappings.field(pattern)];
  return all.filter((field): field is Field => field?.space === space);
}

function resolve({ field: pattern, format: given }: Named, words: boolean, setting: Setting): Fetch["fields"] {
  const isPattern = pattern.includes("*");
  return fieldsFitting(pattern, setting).flatMap((field) => {
    if (words && isPattern && isText(field) && !field.definition.fielddata) return [];
    if (words) checkFielddata(field);
    const format = given === "use_field_mapping" || (isPattern && !isDate(field)) ? undefined : given;
    valuesShower(field, { format, exact: false });
    return { name: field.name, format, words };
  });
}

export function planFetch(given: FetchOptions, setting: Setting): Fetch {
  const { mappings, space, place, exact } = setting;
  const { stored_fields: stored } = given;
  const byDefault = !stored || stored.includes(SOURCE_COLUMN);
  const filter = mappings.root._source?.enabled !== false && (given._source ?? (byDefault && WHOLE_SOURCE));
  const listed = (option: "fields" | "docvalue_fields"): Fetch["fields"] =>
    at(inside(place, option), () =>
      (given[option] ?? []).flatMap((named) => resolve(named, option !== "fields", setting)),
    );
  const kept = (stored ?? [])
    .flatMap((pattern) => fieldsFitting(pattern, setting))
    .filter(({ name, definition }) => definition.store && name !== ID_COLUMN);
  const all: Fetch["fields"] = [...kept, ...listed("docvalue_fields"), ...listed("fields")];
  const distinct = new Map(all.map(({ name, format, words }) => [name, { name, format, words }]));
  return { space, source: filter || undefined, fields: [...distinct.values()], exact };
}
