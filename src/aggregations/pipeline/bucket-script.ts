import * as v from "valibot";
import { check, custom, entriesOf, isObject, options, text } from "../../schema.js";
import type { AggregationContext, Bucket, Definition } from "../definition.js";
import { ONE_VALUE, valueResponse } from "../metric/moments-plan.js";
import { checkParent, gapPolicy, printerOf, type ReadValue, valueAt } from "./paths.js";
import { type Pipeline, putResponse } from "./pipeline.js";
import { parseScript, type Script, wrongResult } from "./script.js";

function namedPaths(paths: unknown): [name: string, path: string][] {
  if (Array.isArray(paths)) return paths.map((path, i) => [`_value${i}`, path]);
  return (isObject(paths) ? entriesOf(paths) : [["_value", paths]]) as [string, string][];
}

const common = {
  buckets_path: v.pipe(
    custom<unknown>("paths by name", (paths) => namedPaths(paths).every(([, path]) => typeof path === "string")),
    v.transform(namedPaths),
  ),
  script: v.unknown(),
  gap_policy: gapPolicy,
};

const scriptSchema = options({ ...common, format: v.optional(text) });
const selectorSchema = options(common);

interface Scripted extends Pick<Pipeline, "link"> {
  script: Script;
  /** Sets the script's variables from a bucket. Returns whether none is a gap. */
  load(bucket: Bucket): boolean;
}

function scripted(given: v.InferOutput<typeof selectorSchema>, context: AggregationContext): Scripted {
  checkParent(context, "several buckets");
  const script = parseScript(
    given.script,
    given.buckets_path.map(([name]) => name),
    context.place,
  );
  let readers: [string, ReadValue][] = [];
  return {
    script,
    link(siblings, reads) {
      readers = given.buckets_path.map(([name, path]) => [
        name,
        valueAt(path, siblings, { policy: given.gap_policy, reads }),
      ]);
    },
    load(bucket) {
      for (const [name, read] of readers) script.scope.set(name, read(bucket) ?? NaN);
      return readers.every(([name]) => !Number.isNaN(script.scope.get(name)));
    },
  };
}

export const bucketScript: Definition = (body, context): Pipeline => {
  const { place } = context;
  const given = check(scriptSchema, body, place);
  const { script, link, load } = scripted(given, context);
  const print = printerOf(given, context);
  const { source, lang, params } = script;
  return {
    kind: "pipeline",
    typedKey: "simple_value",
    values: ONE_VALUE,
    ordering: { source, lang, params, paths: given.buckets_path, gapPolicy: given.gap_policy, place },
    link,
    apply(buckets) {
      for (const bucket of buckets) {
        const value = load(bucket) ? script.run() : null;
        if (value !== null)
          putResponse(
            bucket,
            context,
            valueResponse(typeof value === "number" ? value : wrongResult(value, "a number"), print),
          );
      }
      return buckets;
    },
  };
};

export const bucketSelector: Definition = (body, context): Pipeline => {
  const { script, link, load } = scripted(check(selectorSchema, body, context.place), context);
  const keeps = (bucket: Bucket): boolean => {
    load(bucket);
    const value = script.run();
    if (script.lang === "expression") return value === 1;
    return typeof value === "boolean" ? value : wrongResult(value, "true or false");
  };
  return { kind: "pipeline", link, apply: (buckets) => buckets.filter(keeps) };
};
