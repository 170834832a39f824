import { illegalArgument, quote, TermwiseError } from "../errors.js";
import { type Field, type FieldDefinition, isText, WHOLE_TEXT_PREFIX } from "./field.js";
import {
  createField,
  type Dynamic,
  type LeafDefinition,
  type MappingData,
  type ObjectDefinition,
  type RootOptions,
} from "./parse-mappings.js";
import { mergeRelations } from "./relations.js";

export const MAX_FIELDS = 10_000;

const KEYWORD_SUFFIX = ".keyword";

const META_FIELDS: ReadonlyMap<string, Field> = new Map([
  ["_id", createField("_id", { type: "keyword" }, "")],
  ["_doc_count", createField("_doc_count", { type: "long", coerce: false }, "")],
]);

/** Elasticsearch has values for these, so to take them for fields without any would give wrong answers. */
const UNINDEXED_META: ReadonlySet<string> = new Set(["_index", "_routing", "_ignored", "_field_names"]);

/** Options that decide what a stored value means, and so cannot change. */
const FIXED_OPTIONS = ["format", "scaling_factor", "null_value"] as const;

function mergeDefinitions(path: string, old: FieldDefinition | undefined, next: FieldDefinition): FieldDefinition {
  if (!old) return next;
  const types = [old.type, next.type];
  if (types.includes("long") && types.includes("double")) {
    if (old.type === "long" && old.inferred) return next;
    if (next.type === "long" && next.inferred) return old;
  }
  if (old.type !== next.type)
    throw illegalArgument(`field ${quote(path)} is a ${old.type}, and cannot become a ${next.type}`);
  if (next.inferred) return old;
  const changed = FIXED_OPTIONS.find((option) => next[option] !== undefined && next[option] !== old[option]);
  if (changed) throw illegalArgument(`the ${changed} of field ${quote(path)} cannot change`);
  if (old.relations) return { ...old, ...next, relations: mergeRelations(old, next) };
  // A string keeps answering to `.keyword`, but a number that a mapping names stops widening.
  const { inferred, ...merged } = { ...old, ...next };
  return inferred && old.type === "keyword" ? { ...merged, inferred } : merged;
}

function mergeLeaves(path: string, old: LeafDefinition | undefined, next: LeafDefinition): LeafDefinition {
  const fields = new Map(old?.fields);
  for (const [name, sub] of next.fields ?? [])
    fields.set(name, mergeDefinitions(`${path}.${name}`, fields.get(name), sub));
  const merged = mergeDefinitions(path, old, next);
  return fields.size === 0 ? merged : { ...merged, fields: [...fields] };
}

/** The fields of an index, by dotted path. They are only ever added, widened, or given other options. */
export class IndexMappings {
  root: RootOptions = {};
  /** Rises with each change, so that writers know when to look again. */
  version: number = 0;
  private objects: Map<string, ObjectDefinition> = new Map();
  private leaves: Map<string, LeafDefinition> = new Map();
  /** The leaves and their multi-fields. */
  private fields: Map<string, Field> = new Map();

  private joinPath: string | undefined;
  /** Where several indexes are searched as one, the mappings of each by its name. */
  protected members: MappingData["members"];

  static of(data: MappingData): IndexMappings {
    const mappings = new IndexMappings();
    mappings.apply(data);
    mappings.members = data.members;
    return mappings;
  }

  toData(): MappingData {
    const { root, members } = this;
    return { root, objects: [...this.objects], leaves: [...this.leaves], ...(members && { members }) };
  }

  /** The mappings that one of the indexes of a search has for itself. */
  ofIndex(name: string | undefined): IndexMappings {
    const own = name === undefined ? undefined : this.members?.get(name);
    return own ? IndexMappings.of(own) : this;
  }

  /** Throws if parents and children cannot be linked, which within one index they always can. */
  checkLinks(_place: string): void {}

  /** Adds other mappings to these: all of them, or none if any conflicts. */
  merge(data: MappingData): void {
    const before = this.toData();
    for (const [path, { type }] of data.objects) {
      if (type !== "nested" || this.objects.has(path)) continue;
      const inner = [...this.leaves.keys(), ...this.objects.keys()].find((name) => name.startsWith(`${path}.`));
      if (inner) throw illegalArgument(`${quote(path)} cannot become nested, since ${quote(inner)} is mapped already`);
    }
    try {
      this.apply(data);
    } catch (error) {
      this.restore(before);
      throw error;
    }
  }

  /** Goes back to what `toData` returned. */
  restore(data: MappingData): void {
    this.root = {};
    this.objects = new Map();
    this.leaves = new Map();
    this.fields = new Map();
    this.joinPath = undefined;
    this.apply(data);
  }

  /** The field that a request means by a name. */
  field(name: string): Field | undefined {
    const unindexed = this.objects.get(name)?.unindexed;
    if (unindexed)
      throw illegalArgument(`field ${quote(name)} is a ${unindexed}, which can be neither searched nor aggregated`);
    const field = this.fields.get(name) ?? META_FIELDS.get(name);
    if (!field && UNINDEXED_META.has(name))
      throw illegalArgument(
        `${name} can be neither searched nor aggregated; put what you need in a field of each document`,
      );
    if (field || !name.endsWith(KEYWORD_SUFFIX)) return field;
    const whole = this.fields.get(name.slice(0, -KEYWORD_SUFFIX.length));
    if (whole?.definition.type !== "keyword" || !whole.definition.inferred) return undefined;
    return { ...whole, name, definition: { ...whole.definition, inferred: false } };
  }

  /** The field that takes a document's values at a path. */
  leaf(path: string): Field | undefined {
    return this.leaves.has(path) ? this.fields.get(path) : META_FIELDS.get(path);
  }

  object(path: string): ObjectDefinition | undefined {
    return this.objects.get(path);
  }

  all(): Iterable<Field> {
    return this.fields.values();
  }

  get join(): Field | undefined {
    return this.joinPath === undefined ? undefined : this.fields.get(this.joinPath);
  }

  get storesSource(): boolean {
    return this.root._source?.mode === "stored" && this.root._source.enabled !== false;
  }

  /** Whether a document is more than a value in each field's column, so that only a DocumentWriter can index it. */
  get needsDocuments(): boolean {
    const hasNested = this.nestedPaths().length > 0;
    return hasNested || this.storesSource || this.join !== undefined || [...this.fields.values()].some(isText);
  }

  nestedPaths(): string[] {
    return [...this.objects].flatMap(([path, { type }]) => (type === "nested" ? path : []));
  }

  /** The nested fields on the way from one space down to another. Undefined if the second is not within the first. */
  spacesBetween(outer: string, inner: string): string[] | undefined {
    const spaces: string[] = [];
    for (let space = inner; space !== outer; space = this.spaceOf(space)) {
      if (space === "") return undefined;
      spaces.unshift(space);
    }
    return spaces;
  }

  /** The objects around a path, innermost first. */
  *ancestors(path: string): Generator<[string, ObjectDefinition]> {
    for (let end = path.lastIndexOf("."); end > 0; end = path.lastIndexOf(".", end - 1)) {
      const object = this.objects.get(path.slice(0, end));
      if (object) yield [path.slice(0, end), object];
    }
  }

  /** The innermost nested field around a path, or "". */
  spaceOf(path: string): string {
    return [...this.ancestors(path)].find(([, object]) => object.type === "nested")?.[0] ?? "";
  }

  /** What becomes of an unmapped field at a path. */
  dynamicAt(path: string): Dynamic {
    return (
      [...this.ancestors(path)].find(([, object]) => object.dynamic !== undefined)?.[1].dynamic ??
      this.root.dynamic ??
      true
    );
  }

  putObject(path: string, definition: ObjectDefinition): void {
    const old = this.objects.get(path);
    const other = this.fields.get(path)?.definition.type ?? old?.type ?? definition.type;
    if (other !== definition.type)
      throw illegalArgument(`field ${quote(path)} is a ${other}, and cannot become ${definition.type}`);
    this.checkPath(path, old);
    this.objects.set(path, { ...old, ...definition });
    this.version++;
  }

  putLeaf(path: string, definition: LeafDefinition): Field {
    if (this.objects.has(path))
      throw illegalArgument(`field ${quote(path)} is an object, and cannot become a ${definition.type}`);
    const old = this.leaves.get(path);
    this.checkPath(path, old);
    const leaf = mergeLeaves(path, old, definition);
    const field = createField(path, leaf, this.spaceOf(path));
    const twice =
      field.subFields.find(({ name }) => this.leaves.has(name))?.name ?? (!old && this.fields.has(path) && path);
    if (twice) throw illegalArgument(`${quote(twice)} would be both a field and a multi-field`);
    if (leaf.type === "join") {
      if (field.space !== "") throw illegalArgument(`the join field ${quote(path)} cannot lie in a nested field`);
      if ((this.joinPath ?? path) !== path)
        throw illegalArgument(`an index has one join field, and this one has ${quote(this.joinPath)}`);
      this.joinPath = path;
    }
    this.leaves.set(path, leaf);
    for (const each of [field, ...field.subFields]) this.fields.set(each.name, each);
    this.version++;
    return field;
  }

  private apply({ root, objects, leaves }: MappingData): void {
    this.root = { ...this.root, ...root };
    this.version++;
    for (const [path, definition] of objects) this.putObject(path, definition);
    for (const [path, definition] of leaves) this.putLeaf(path, definition);
  }

  /** Refuses a reserved name, and a new one past the limit. */
  private checkPath(path: string, old: unknown): void {
    if (META_FIELDS.has(path) || path === "_source" || path.startsWith(WHOLE_TEXT_PREFIX))
      throw new TermwiseError("mapper_parsing_exception", `the field name ${quote(path)} is reserved`);
    if (!old && this.fields.size + this.objects.size >= MAX_FIELDS) {
      throw illegalArgument(`field ${quote(path)} would pass the limit of ${MAX_FIELDS} fields`);
    }
  }
}
