import * as v from "valibot";
import { illegalArgument, quote } from "../../errors.js";
import { check, options, text } from "../../schema.js";
import { ROOT_SPACE } from "../../segment/chunk.js";
import { singleBucket } from "../arrange.js";
import type { Definition, KeySource, Resources } from "../definition.js";

const NO_COLUMN = "";

/** Leads from the documents of one space to their objects in a nested field. They have none in a field that is elsewhere. */
export function objectsSource(resources: Resources, from: string, path: string): KeySource {
  const { mappings, hits } = resources;
  const paths = (from !== path && mappings.object(path) && mappings.spacesBetween(from, path)) || [NO_COLUMN];
  const sizeOf = (space: string): number => hits.firstDocs(space).at(-1) ?? 0;
  return {
    fanOut: sizeOf(path) / Math.max(1, sizeOf(from)),
    spec: () => ({ kind: "nested", size: 1, paths, upwards: false }),
  };
}

const nestedSchema = options({ path: text });

export const nested: Definition = (body, context) => {
  const { resources, place, space } = context;
  const { mappings } = resources;
  const { path } = check(nestedSchema, body, place);
  const type = mappings.object(path)?.type ?? mappings.field(path)?.definition.type;
  if (type !== undefined && type !== "nested")
    throw illegalArgument(`${place}: ${quote(path)} is of type ${type}, not nested`);
  if (path === ROOT_SPACE) throw illegalArgument(`${place}: the path is empty`);
  if (type && space !== path && !mappings.spacesBetween(space, path))
    throw illegalArgument(`${place}: ${quote(path)} is not within ${quote(space)}; go up with reverse_nested first`);
  context.children({ space: path });
  if (space === path) return singleBucket(context, { fanOut: 1, spec: () => ({ kind: "one", size: 1 }) });
  return singleBucket(context, objectsSource(resources, space, path));
};

const reverseSchema = options({ path: v.optional(text, ROOT_SPACE) });

export const reverseNested: Definition = (body, context) => {
  const { resources, place, space } = context;
  const { mappings } = resources;
  const { path } = check(reverseSchema, body, place);
  if (space === ROOT_SPACE) throw illegalArgument(`${place}: it must stand below a nested aggregation`);
  const paths = mappings.spacesBetween(path, space)?.reverse();
  if (!paths && mappings.object(space))
    throw illegalArgument(`${place}: ${quote(path)} is no nested field around ${quote(space)}`);
  context.children({ space: path });
  return singleBucket(context, {
    fanOut: 1,
    spec: () => ({ kind: "nested", size: 1, paths: paths ?? [], upwards: true }),
  });
};
