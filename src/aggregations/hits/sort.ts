import * as v from "valibot";
import { type Descent, positionOf, SORT_MODES, type SortKey } from "../../collect/hits/hit-specs.js";
import { at, illegalArgument, quote } from "../../errors.js";
import type { Shown } from "../../hits/shown-values.js";
import { checkFielddata, type Field, isDate } from "../../mapping/field.js";
import { dateFormatOf, FIELD_TYPES } from "../../mapping/field-types.js";
import { finiteNumber } from "../../mapping/numbers.js";
import { createField } from "../../mapping/parse-mappings.js";
import { firstWhere } from "../../memory/arrays.js";
import { parseQuery } from "../../query/parse-query.js";
import {
  anyObject,
  check,
  choice,
  entriesOf,
  inside,
  isObject,
  options,
  type Scalar,
  scalar,
  suggestion,
  text,
} from "../../schema.js";
import type { AggregationContext } from "../definition.js";
import { doubleScale, integerScale, type Scale, termScale } from "./sort-scales.js";

const MAX_SORT_KEYS = 100;

export type HitsContext = Pick<AggregationContext, "resources" | "space" | "place" | "ordinals">;

/** One criterion of a sort. Keys are there once the search has its ordinals. */
export interface Sorter {
  descending: boolean;
  key(): SortKey;
  /** The key of a value in `search_after`. */
  keyOf(value: Scalar | null): () => bigint;
  show(key: bigint): Shown | null;
}

const order = v.optional(choice(["asc", "desc"]));
const plainSchema = options({ order });
const nestedSchema = options({ path: text, filter: v.optional(v.unknown()), nested: v.optional(v.unknown()) });
const fieldSchema = options({
  order,
  mode: v.optional(choice(SORT_MODES)),
  missing: v.nullish(scalar),
  unmapped_type: v.optional(choice([...FIELD_TYPES.keys()].filter((type) => type !== "join"))),
  numeric_type: v.optional(choice(["long", "double", "date", "date_nanos"])),
  format: v.optional(text),
  nested: v.optional(v.unknown()),
});

type FieldOptions = v.InferOutput<typeof fieldSchema>;

/** The steps that `nested` options spell out, and the space that they end in. */
function parseDescents(
  given: unknown,
  place: string,
  { resources, space }: HitsContext,
): { steps: Descent[]; end: string } {
  const { mappings, now } = resources;
  const steps: Descent[] = [];
  let end = space;
  for (let [next, outer] = [given, place]; next !== undefined; ) {
    const { path, filter, nested } = check(nestedSchema, next, outer);
    const paths = mappings.object(path)?.type === "nested" ? mappings.spacesBetween(end, path) : undefined;
    if (!paths?.length)
      throw illegalArgument(`${outer}: ${quote(path)} is no nested field${end && ` within ${quote(end)}`}`);
    steps.push(...paths.map((each): Descent => ({ path: each })));
    if (filter !== undefined) {
      const maxTerms = resources.hits.settings.max_terms_count;
      const parsed = parseQuery(filter, { mappings, now, maxTerms, space: path, place: inside(outer, "filter") });
      steps[steps.length - 1].set = resources.docSet(parsed, { space: path, everywhere: true });
    }
    [end, next, outer] = [path, nested, inside(outer, "nested")];
  }
  return { steps, end };
}

function scaleOf(field: Field, given: FieldOptions & { filler?: Scalar }, context: HitsContext): Scale {
  const { resources } = context;
  const { mode, numeric_type: wanted, format } = given;
  const { type } = field.definition;
  const picksOne = mode === undefined || mode === "min" || mode === "max";
  const refuse = (option: string): never => {
    throw illegalArgument(`${option} does not suit the ${type} field ${quote(field.name)}`);
  };
  if (format !== undefined && !isDate(field) && field.column !== "") refuse("a format");
  if (field.storage === "terms") {
    if (!picksOne || wanted) refuse(wanted ? "numeric_type" : `the mode ${mode}`);
    return termScale(field, context.ordinals(field), given.filler);
  }
  if (wanted === "double") return doubleScale(field, false);
  if (wanted && wanted !== type && (wanted !== "long" || field.storage !== "integer"))
    refuse(`the numeric_type ${wanted}`);
  if (field.storage !== "integer") return doubleScale(field, field.storage === "float32" && picksOne);
  return integerScale(field, {
    format: isDate(field) ? format : undefined,
    exact: resources.hits.exact,
    now: resources.now,
  });
}

function fieldSorter(
  name: string,
  given: FieldOptions,
  place: string,
  context: HitsContext & { printsDates?: boolean },
): Sorter {
  const { mappings } = context.resources;
  const mapped = mappings.field(name);
  if (!mapped && !given.unmapped_type) {
    const nearest = suggestion(
      name,
      Array.from(mappings.all(), (field) => field.name),
    );
    throw illegalArgument(`${place}: ${quote(name)} is not mapped, and no unmapped_type is given${nearest}`);
  }
  const skipsNested = !mapped && !(isObject(given.nested) && mappings.object(String(given.nested.path)));
  const { steps, end } = parseDescents(skipsNested ? undefined : given.nested, inside(place, "nested"), context);
  const further = mapped && steps.length > 0 ? mappings.spacesBetween(end, mapped.space) : undefined;
  // Documents that cannot have the field all lack a value.
  const field =
    mapped && (further || mapped.space === end)
      ? mapped
      : { ...(mapped ?? createField(name, { type: given.unmapped_type as string }, end)), column: "" };
  const descending = given.order === "desc";
  const missing = given.missing ?? "_last";
  const filler = missing === "_last" || missing === "_first" ? undefined : missing;
  const format = given.format ?? (context.printsDates && isDate(field) ? dateFormatOf(field.definition) : undefined);
  return at(place, () => {
    if (mapped) checkFielddata(mapped);
    const scale = scaleOf(field, { ...given, format, filler }, context);
    const missingKey =
      filler === undefined
        ? () => scale.ends[Number((missing === "_last") !== descending)]
        : at("missing", () => scale.keyOf(filler));
    const nested = [...steps, ...(further ?? []).map((path) => ({ path }))];
    const mode = given.mode ?? (descending ? "max" : "min");
    return {
      descending,
      key: () => ({
        kind: "field",
        descending,
        column: field.column,
        values: scale.values,
        mode,
        missing: missingKey(),
        nested,
      }),
      keyOf: (value) => (value === null ? missingKey : scale.keyOf(value)),
      show: scale.show,
    };
  });
}

/** `_doc` numbers the documents through all the segments. */
function positionSorter(descending: boolean, { resources, space }: HitsContext): Sorter {
  const firsts = resources.hits.firstDocs(space);
  return {
    descending,
    key: () => ({ kind: "position", descending }),
    keyOf(value) {
      const number = Math.min(Math.max(Math.floor(finiteNumber(value ?? "null")), -1), firsts[firsts.length - 1]);
      const segment = Math.max(0, firstWhere(firsts.length, (i) => firsts[i] > number) - 1);
      return () => positionOf(segment, number - firsts[segment]);
    },
    show: (key) => firsts[Number(key >> 32n)] + Number(key & 0xffffffffn),
  };
}

/** Every document scores 1, which has the key 0. */
function scoreSorter(descending: boolean): Sorter {
  return {
    descending,
    key: () => ({ kind: "score", descending }),
    keyOf(value) {
      const key = BigInt(Math.sign(finiteNumber(value ?? "null") - 1));
      return () => key;
    },
    show: () => 1,
  };
}

/** The criteria of a `sort` option. A sort by the best score alone has none. */
export function parseSort(given: unknown, context: HitsContext & { printsDates?: boolean }): Sorter[] {
  const place = inside(context.place, "sort");
  const entries = (Array.isArray(given) ? given : given === undefined ? [] : [given]).flatMap((entry, i) => {
    const outer = Array.isArray(given) ? inside(place, i) : place;
    const named = typeof entry === "string" ? [[entry, {}] as const] : entriesOf(check(anyObject, entry, outer));
    return named.map(([name, body]) => ({
      name,
      body: isObject(body) ? body : { order: body },
      place: inside(outer, name),
    }));
  });
  if (entries.length > MAX_SORT_KEYS) throw illegalArgument(`${place}: more than ${MAX_SORT_KEYS} criteria`);
  const sorters = entries.map(({ name, body, place: own }) => {
    if (name === "_score") return scoreSorter(check(plainSchema, body, own).order !== "asc");
    if (name === "_doc") return positionSorter(check(plainSchema, body, own).order === "desc", context);
    return fieldSorter(name, check(fieldSchema, body, own), own, context);
  });
  return entries.length === 1 && entries[0].name === "_score" && sorters[0].descending ? [] : sorters;
}
