import * as v from "valibot";
import { located, quote, TermwiseError } from "../errors.js";
import { anyObject, check, choice, entriesOf, flag, inside, options, scalar, suggestion, text } from "../schema.js";
import type { Field, FieldDefinition } from "./field.js";
import { FIELD_TYPES, scalarText } from "./field-types.js";
import { parentNames } from "./relations.js";

export const MAX_FIELD_DEPTH = 50;

export type Dynamic = boolean | "strict";

export interface ObjectDefinition {
  type: "object" | "nested";
  dynamic?: Dynamic;
  enabled?: boolean;
  /** The type of a field that is not indexed, and is kept only in a stored `_source`. */
  unindexed?: string;
}

export interface LeafDefinition extends FieldDefinition {
  fields?: [name: string, definition: FieldDefinition][];
}

export interface RootOptions {
  dynamic?: Dynamic;
  date_detection?: boolean;
  _meta?: Record<string, unknown>;
  _source?: { mode?: "stored" | "synthetic"; enabled?: boolean };
}

/** Mappings as plain, validated data, by full path. An object comes before what it holds. */
export interface MappingData {
  root: RootOptions;
  objects: [path: string, definition: ObjectDefinition][];
  leaves: [path: string, definition: LeafDefinition][];
  /** Of several indexes that are searched as one. It is never stored. */
  members?: ReadonlyMap<string, MappingData>;
}

/** Types that nothing here can search. A mapping may have them, so that its other fields can be used. */
const UNINDEXED_TYPES = [
  "geo_point",
  "geo_shape",
  "binary",
  "dense_vector",
  ...["integer", "long", "float", "double", "date", "ip"].map((type) => `${type}_range`),
];

const ERROR = "mapper_parsing_exception";

const dynamic = v.optional(v.union([flag, choice(["strict"])], 'expected true, false or "strict"'));
const properties = v.optional(anyObject, {});

const rootSchema = options({
  properties,
  dynamic,
  date_detection: v.optional(flag),
  _meta: v.optional(anyObject),
  _source: v.optional(options({ mode: v.optional(choice(["stored", "synthetic"])), enabled: v.optional(flag) })),
});

const objectSchema = options({ type: v.optional(text), properties, dynamic, enabled: v.optional(flag) });

const leafSchemas = new Map(
  [...FIELD_TYPES].map(([name, type]) => [
    name,
    options({
      type: text,
      fields: v.optional(anyObject),
      null_value: v.nullish(scalar),
      meta: v.optional(anyObject),
      // Every field is a column, so these three have nothing to switch.
      index: v.optional(flag),
      doc_values: v.optional(flag),
      store: v.optional(flag),
      ...type.options,
    }),
  ]),
);

export function createField(name: string, leaf: LeafDefinition, space: string): Field {
  const { fields = [], ...definition } = leaf;
  const type = FIELD_TYPES.get(definition.type);
  if (!type) throw new TermwiseError(ERROR, `field ${quote(name)} has the unknown type ${quote(definition.type)}`);
  const ids = { type: "keyword", eager_global_ordinals: definition.eager_global_ordinals ?? true };
  const subFields = [
    ...parentNames(definition).map((parent) => createField(`${name}#${parent}`, ids, space)),
    ...fields.map(([subName, sub]) => createField(`${name}.${subName}`, sub, space)),
  ];
  return { name, column: name, space, definition, subFields, ...type.codec(definition) };
}

function withoutUndefined<Value extends object>(value: Value): Value {
  return Object.fromEntries(entriesOf(value)) as Value;
}

function parseLeaf(input: Record<string, unknown>, place: string, isSubField: boolean): LeafDefinition {
  const type = check(text, input.type, inside(place, "type"), ERROR);
  const schema = leafSchemas.get(type);
  if (!schema)
    throw new TermwiseError(
      ERROR,
      `${place}: unknown field type ${quote(type)}${suggestion(type, [...FIELD_TYPES.keys(), "object", "nested"])}`,
    );
  const { fields, ...definition }: FieldDefinition & { fields?: object } = withoutUndefined(
    check(schema, input, place, ERROR),
  );
  if (fields && isSubField) throw new TermwiseError(ERROR, `${place}: a multi-field cannot have fields of its own`);
  if (type === "join" && (fields || isSubField || definition.null_value != null))
    throw new TermwiseError(ERROR, `${place}: a join field is no multi-field, and has neither those nor a null_value`);
  try {
    const { null_value } = definition;
    // Mappings are stored as JSON, which has neither bigints nor dates.
    if (typeof null_value === "bigint" || null_value instanceof Date) definition.null_value = scalarText(null_value);
    const field = createField(place, definition, "");
    if (definition.null_value != null) field.encode(definition.null_value);
  } catch (error) {
    throw located(place, error, ERROR);
  }
  if (!fields) return definition;
  const subFields = entriesOf(fields).map(([name, sub]): [string, FieldDefinition] => {
    const subPlace = inside(inside(place, "fields"), name);
    return [name, parseLeaf(check(anyObject, sub, subPlace, ERROR), subPlace, true)];
  });
  return { ...definition, fields: subFields };
}

/** Validates Elasticsearch's `mappings` object. */
export function parseMappings(input: unknown): MappingData {
  const { properties: top, ...root } = check(rootSchema, input, "mappings", ERROR);
  const data: MappingData = { root: withoutUndefined(root), objects: [], leaves: [] };

  const visit = (fields: object, prefix: string, outer: string, depth: number): void => {
    if (depth > MAX_FIELD_DEPTH)
      throw new TermwiseError(ERROR, `mappings: objects nest more than ${MAX_FIELD_DEPTH} deep`);
    for (const [name, value] of entriesOf(fields)) {
      const place = inside(inside(outer, "properties"), name);
      const mapping = check(anyObject, value, place, ERROR);
      if (name === "") throw new TermwiseError(ERROR, `${place}: a field needs a name`);
      if (UNINDEXED_TYPES.includes(mapping.type as string)) {
        data.objects.push([prefix + name, { type: "object", enabled: false, unindexed: mapping.type as string }]);
        continue;
      }
      if (mapping.type !== undefined && mapping.type !== "object" && mapping.type !== "nested") {
        data.leaves.push([prefix + name, parseLeaf(mapping, place, false)]);
        continue;
      }
      const { properties: inner, ...object } = check(objectSchema, mapping, place, ERROR);
      data.objects.push([prefix + name, withoutUndefined({ ...object, type: mapping.type ?? "object" })]);
      visit(inner, `${prefix}${name}.`, place, depth + 1);
    }
  };
  visit(top, "", "mappings", 1);
  return data;
}
