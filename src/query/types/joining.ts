import * as v from "valibot";
import { illegalArgument, quote } from "../../errors.js";
import type { Field } from "../../mapping/field.js";
import { childrenOf, idsOf, parentNames, parentOf, relationNames } from "../../mapping/relations.js";
import { anyObject, check, choice, flag, inside, integer, options, scalar, suggestion, text } from "../../schema.js";
import { ROOT_SPACE } from "../../segment/chunk.js";
import { valueFilter } from "../field-filters.js";
import { allOf, type Filter, NONE } from "../filter.js";
import { clauseOptions, type QueryContext, type QueryType } from "../query-type.js";
import { type InnerHits, ofRelations } from "../relations.js";

const MAX_COUNT = 2 ** 31 - 1;

const lenient = { ...clauseOptions, ignore_unmapped: v.optional(flag) };
const joining = { ...lenient, query: v.unknown(), inner_hits: v.optional(anyObject) };
// Queries do not rank, so the options for scores change nothing.
const scoreMode = v.optional(choice(["none", "avg", "sum", "max", "min"]));

interface Joining {
  query: unknown;
  inner_hits?: object;
}

/** Parses the query within, and keeps it for `inner_hits`, which `rest` completes. */
function parseInner(
  given: Joining,
  context: QueryContext,
  rest: Pick<InnerHits, "name" | "space" | "join"> & { within?: Filter },
): Filter {
  const { within, ...request } = rest;
  const inner: InnerHits[] = [];
  // Without inner hits of its own, a nested query hands those within it on to its own documents.
  const passes = !given.inner_hits && !rest.join ? context.innerHits : undefined;
  const parsed = context.parse(given.query, inside(context.place, "query"), {
    space: rest.space,
    innerHits: given.inner_hits ? inner : passes,
  });
  const filter = within ? allOf([within, parsed]) : parsed;
  const place = inside(context.place, "inner_hits");
  if (given.inner_hits && !context.innerHits)
    throw illegalArgument(
      `${place}: only a request's query and post_filter have inner hits, and a join needs its own to hold others`,
    );
  if (given.inner_hits) context.innerHits?.push({ ...request, options: given.inner_hits, place, filter, inner });
  return filter;
}

const nestedSchema = options({ ...joining, path: text, score_mode: scoreMode });

export const nested: QueryType = (body, context) => {
  const { mappings, place, space } = context;
  const given = check(nestedSchema, body, place);
  const { path } = given;
  if (mappings.object(path)?.type !== "nested") {
    if (given.ignore_unmapped && !mappings.object(path)) return NONE;
    throw illegalArgument(`${place}: ${quote(path)} is no nested field${suggestion(path, mappings.nestedPaths())}`);
  }
  const filter = parseInner(given, context, { name: path, space: path });
  const paths = mappings.spacesBetween(space, path);
  if (!paths?.length || filter.kind === "none") return NONE;
  return paths.reduceRight((inner, each): Filter => ({ kind: "nested", path: each, filter: inner }), filter);
};

/** The join field, if it has this name on that side of a relation. */
function joinWith(
  name: string,
  side: "parent" | "child",
  given: { ignore_unmapped?: boolean },
  { mappings, place, space }: QueryContext,
): Field | undefined {
  const { join } = mappings;
  if (space !== ROOT_SPACE) throw illegalArgument(`${place}: nested objects have no relations`);
  mappings.checkLinks(place);
  const names = !join
    ? []
    : side === "parent"
      ? parentNames(join.definition)
      : relationNames(join.definition).filter((each) => parentOf(join.definition, each) !== undefined);
  if (names.includes(name)) return join;
  if (given.ignore_unmapped) return undefined;
  throw illegalArgument(
    `${place}: ${join ? `no ${side} is named ${quote(name)}${suggestion(name, names)}` : "the index has no join field"}`,
  );
}

function joined(ids: Field, from: Filter, { least = 1, most = MAX_COUNT } = {}): Filter {
  return from.kind === "none" ? NONE : { kind: "join", column: ids.column, from, least, most };
}

const hasChildSchema = options({
  ...joining,
  type: text,
  score_mode: scoreMode,
  min_children: v.optional(integer(1, MAX_COUNT), 1),
  max_children: v.optional(integer(1, MAX_COUNT), MAX_COUNT),
});

export const hasChild: QueryType = (body, context) => {
  const given = check(hasChildSchema, body, context.place);
  const { type, min_children: least, max_children: most } = given;
  if (most < least) throw illegalArgument(`${context.place}: max_children is less than min_children`);
  const join = joinWith(type, "child", given, context);
  if (!join) return NONE;
  const parent = parentOf(join.definition, type) as string;
  const [ids, parents] = [idsOf(join, parent), ofRelations(join, [parent])];
  const children = parseInner(given, context, {
    name: type,
    space: ROOT_SPACE,
    within: ofRelations(join, [type]),
    join: { ids, from: parents },
  });
  return allOf([parents, joined(ids, children, { least, most })]);
};

const hasParentSchema = options({ ...joining, parent_type: text, score: v.optional(flag) });

export const hasParent: QueryType = (body, context) => {
  const given = check(hasParentSchema, body, context.place);
  const { parent_type: type } = given;
  const join = joinWith(type, "parent", given, context);
  if (!join) return NONE;
  const [ids, children] = [idsOf(join, type), ofRelations(join, childrenOf(join.definition, type))];
  const parents = parseInner(given, context, {
    name: type,
    space: ROOT_SPACE,
    within: ofRelations(join, [type]),
    join: { ids, from: children },
  });
  return allOf([children, joined(ids, parents)]);
};

const parentIdSchema = options({ ...lenient, type: text, id: scalar });

export const parentId: QueryType = (body, context) => {
  const given = check(parentIdSchema, body, context.place);
  const join = joinWith(given.type, "child", given, context);
  if (!join) return NONE;
  const ids = idsOf(join, parentOf(join.definition, given.type) as string);
  return allOf([ofRelations(join, [given.type]), valueFilter(ids, given.id, context)]);
};
