import fc from "fast-check";
import { sample } from "../seed.js";
import { type Arbitrary, between, type Json, pick, several } from "./choices.js";
import type { FieldSpec } from "./fields.js";

export interface Dataset {
  mappings: Json;
  docs: Json[];
}

/** Enough for several units of work in one segment, and for a dictionary of more than 256 terms. */
const DOC_COUNT = 400;

function contentOf({ values, skewed, shape }: FieldSpec): Arbitrary<unknown> {
  const position = (draw: number): number => (skewed ? (values.length + 1) ** draw - 1 : values.length * draw);
  const one = between(0, 99_999).map((draw) => values[Math.floor(position(draw / 100_000))]);
  if (shape === "always") return one;
  const some = shape === "multi" ? fc.oneof(one, several(one, 1, 4), several(one, 2, 4)) : one;
  return fc.oneof({ arbitrary: some, weight: 4 }, { arbitrary: pick([undefined, undefined, null, []]), weight: 1 });
}

/** Sets a dotted path through nested objects. `step` names the property that holds an object's children. */
function place(root: Json, path: string, value: unknown, step?: string): void {
  const [name, ...rest] = path.split(".");
  const holder = step ? childOf(root, step) : root;
  if (rest.length === 0) holder[name] = value;
  else place(childOf(holder, name), rest.join("."), value, step);
}

function childOf(parent: Json, name: string): Json {
  parent[name] ??= {};
  return parent[name] as Json;
}

/** Documents with the ids `d0`, `d1` and so on. One in five spells its paths with dots instead of objects. */
export function datasetOf(fields: FieldSpec[]): Dataset {
  const mappings: Json = {};
  const docs: Json[] = Array.from({ length: DOC_COUNT }, (_, at) => ({ _id: `d${at}` }));
  for (const spec of fields) {
    if (spec.mapping) place(mappings, spec.name, spec.mapping, "properties");
    if (spec.values.length === 0) continue;
    sample(contentOf(spec), DOC_COUNT, spec.name).forEach((content, at) => {
      const outside = spec.shape === "clustered" && (at < DOC_COUNT * 0.45 || at > DOC_COUNT * 0.65);
      if (content === undefined || outside) return;
      if (at % 5 === 0) docs[at][spec.name] = content;
      else place(docs[at], spec.name, content);
    });
  }
  return { mappings, docs };
}
