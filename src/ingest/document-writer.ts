import { illegalArgument, located, quote, TermwiseError } from "../errors.js";
import type { Field } from "../mapping/field.js";
import { isText, wholeColumn } from "../mapping/field.js";
import type { IndexMappings } from "../mapping/index-mappings.js";
import { canWiden, inferDefinition, widens } from "../mapping/infer.js";
import { MAX_FIELD_DEPTH, type MappingData } from "../mapping/parse-mappings.js";
import { sourceText } from "../mapping/source-text.js";
import { isObject, isScalar, type Scalar } from "../schema.js";
import {
  type Chunk,
  DOC_COUNT_COLUMN,
  ID_COLUMN,
  type RawColumn,
  ROOT_SPACE,
  SOURCE_COLUMN,
} from "../segment/chunk.js";
import { splitWords } from "../text/words.js";
import { ColumnBuffer, NumberBuffer, SourceBuffer, TermBuffer } from "./column-buffers.js";
import { idText } from "./ids.js";
import { joinTerms } from "./join-values.js";

export const MAX_TERM_LENGTH = 2 ** 24;

type Put = (value: Scalar | null, doc: number) => void;

/** A path in the documents, with what the mappings say of it, so that each key costs one look-up. */
interface Slot {
  path: string;
  parent: Slot | undefined;
  children: Map<string, Slot>;
  /** The version of the mappings that `put` and `isObject` were read from. */
  version: number;
  put: Put | undefined;
  isObject: boolean;
  /** Set for a nested field: the document of each of its objects. */
  objects: ColumnBuffer | undefined;
  /** Set where a value is not simply taken apart into scalars. */
  write: ((value: unknown, doc: number, depth: number) => void) | undefined;
}

function newSlot(path: string, parent?: Slot): Slot {
  return {
    path,
    parent,
    children: new Map(),
    version: -1,
    put: undefined,
    isObject: false,
    objects: undefined,
    write: undefined,
  };
}

/** Turns documents into columns, and infers the mappings of new fields. */
export class DocumentWriter {
  docCount: number = 0;
  /** Roughly what the columns hold. */
  bytes: number = 0;
  private readonly mappings: IndexMappings;
  private readonly buffers: Map<string, ColumnBuffer> = new Map();
  private readonly root: Slot = newSlot("");
  /** The mappings from before the current document, once it has changed them. */
  private before: MappingData | undefined;
  private document: Record<string, unknown> = {};

  constructor(mappings: IndexMappings) {
    this.mappings = mappings;
  }

  /** Adds a document, or throws and leaves no trace of it, in the columns or in the mappings. */
  add(document: unknown): void {
    this.before = undefined;
    try {
      if (!isObject(document)) throw illegalArgument(`expected an object, got ${quote(document)}`);
      this.document = document;
      this.writeObject(this.root, document, this.docCount, 1);
      if (this.mappings.storesSource) this.storeSource(document);
      this.docCount++;
      this.bytes += 4;
    } catch (error) {
      this.truncate();
      if (this.before) this.mappings.restore(this.before);
      if (!(error instanceof TermwiseError) || error.type === "strict_dynamic_mapping_exception") throw error;
      throw new TermwiseError("document_parsing_exception", error.message);
    }
  }

  /** The documents so far, as views that hold until the next write. */
  view(): Chunk {
    const columns = new Map<string, RawColumn>();
    for (const [name, buffer] of this.buffers) {
      if (buffer.count === 0) continue;
      if (buffer instanceof NumberBuffer)
        buffer.storage = this.mappings.field(name)?.storage as NumberBuffer["storage"];
      columns.set(name, buffer.view(this.sizeOf(buffer.space)));
    }
    return { docCount: this.docCount, columns };
  }

  clear(): void {
    for (const buffer of this.buffers.values()) buffer.count = 0;
    this.docCount = 0;
    this.bytes = 0;
  }

  private sizeOf(space: string): number {
    return space === ROOT_SPACE ? this.docCount : (this.buffers.get(space)?.count ?? 0);
  }

  /** Drops what the current document wrote. Outer spaces go first, since they tell the sizes of the inner ones. */
  private truncate(): void {
    const outerFirst = [...this.buffers.values()].sort((a, b) => a.space.length - b.space.length);
    for (const buffer of outerFirst) buffer.truncate(this.sizeOf(buffer.space));
  }

  private storeSource(document: Record<string, unknown>): void {
    const text = sourceText(document);
    this.buffer({ column: SOURCE_COLUMN, space: ROOT_SPACE }, SourceBuffer).push(this.docCount, text);
    this.bytes += text.length + 8;
  }

  private writeObject(slot: Slot, object: Record<string, unknown>, doc: number, depth: number): void {
    for (const key of Object.keys(object)) {
      const value = object[key];
      if (value === undefined) continue;
      const child = slot.children.get(key) ?? this.addSlot(slot, key);
      if (child.path === ID_COLUMN && value !== null) this.writeValue(child, idText(value), doc, depth);
      else this.writeValue(child, value, doc, depth);
    }
  }

  private addSlot(parent: Slot, key: string): Slot {
    if (key === "") throw illegalArgument(`a field${parent.path && ` of ${quote(parent.path)}`} has an empty name`);
    const slot = newSlot(parent === this.root ? key : `${parent.path}.${key}`, parent);
    // Unmapped keys may be endless, as ids used for keys are.
    if (
      this.mappings.dynamicAt(slot.path) === true ||
      this.mappings.leaf(slot.path) ||
      this.mappings.object(slot.path)
    ) {
      parent.children.set(key, slot);
    }
    return slot;
  }

  private writeValue(slot: Slot, value: unknown, doc: number, depth: number): void {
    if (slot.version !== this.mappings.version) this.readMappings(slot);
    if (slot.write) slot.write(value, doc, depth);
    else if (value === null || value === undefined) slot.put?.(null, doc);
    else if (isScalar(value)) (slot.put ?? this.infer(slot, value))?.(value, doc);
    else if (depth > MAX_FIELD_DEPTH)
      throw illegalArgument(`field ${quote(slot.path)} nests more than ${MAX_FIELD_DEPTH} deep`);
    else if (Array.isArray(value)) {
      if (slot.path === DOC_COUNT_COLUMN) throw illegalArgument("_doc_count takes one number, not an array");
      for (const item of value) this.writeValue(slot, item, doc, depth + 1);
    } else if (!isObject(value)) {
      const kind = typeof value === "object" ? Object.prototype.toString.call(value).slice(8, -1) : typeof value;
      throw illegalArgument(`field ${quote(slot.path)}: a ${kind} cannot be indexed`);
    } else if (slot.objects) {
      slot.objects.pushDoc(doc);
      this.bytes += 4;
      this.writeObject(slot, value, slot.objects.count - 1, depth + 1);
    } else if (slot.isObject || this.inferObject(slot)) this.writeObject(slot, value, doc, depth + 1);
  }

  private readMappings(slot: Slot): void {
    const field = this.mappings.leaf(slot.path);
    const object = this.mappings.object(slot.path);
    slot.version = this.mappings.version;
    slot.isObject = object !== undefined;
    slot.objects =
      object?.type === "nested"
        ? this.buffer({ column: slot.path, space: this.mappings.spaceOf(slot.path) }, ColumnBuffer)
        : undefined;
    slot.put = field && this.putFor(slot, field);
    if (object?.enabled === false) slot.write = () => {};
    else slot.write = field?.definition.type === "join" ? this.writeJoin(field) : this.writeThrough(slot);
  }

  /** A dotted key that leads into a nested field stands for an object of its own: "a.b": 1 is a: { b: 1 }. */
  private writeThrough({ path, parent = this.root }: Slot): Slot["write"] {
    const space = this.mappings.spaceOf(path);
    if (space.length <= parent.path.length) return undefined;
    const nested = newSlot(space, parent);
    return (value, doc, depth) => this.writeValue(nested, { [path.slice(space.length + 1)]: value }, doc, depth);
  }

  private writeJoin(join: Field): Slot["write"] {
    const termsOf = joinTerms(join);
    const names = this.buffer(join, TermBuffer);
    const push = (field: Field, term: string): void => {
      this.buffer(field, TermBuffer).push(this.docCount, term);
      this.bytes += term.length + 8;
    };
    return (value, doc) => {
      if (value === null) return;
      try {
        if (names.has(doc)) throw illegalArgument("a document has one relation");
        termsOf(value, this.document._id, push);
      } catch (error) {
        throw located(`field ${quote(join.name)} (join)`, error);
      }
    };
  }

  /** Whether an unmapped field is to be mapped. The mappings are about to change if so. */
  private mayInfer({ path }: Slot): boolean {
    const dynamic = this.mappings.dynamicAt(path);
    if (dynamic === "strict") {
      throw new TermwiseError(
        "strict_dynamic_mapping_exception",
        `field ${quote(path)} is not mapped, and dynamic is strict`,
      );
    }
    if (dynamic) this.before ??= this.mappings.toData();
    return dynamic;
  }

  private infer(slot: Slot, value: Scalar): Put | undefined {
    if (slot.isObject) throw illegalArgument(`field ${quote(slot.path)} holds objects, and got ${quote(value)}`);
    if (!this.mayInfer(slot)) return undefined;
    this.mappings.putLeaf(slot.path, inferDefinition(value, this.mappings.root.date_detection !== false));
    this.readMappings(slot);
    return slot.put;
  }

  private inferObject(slot: Slot): boolean {
    const type = this.mappings.leaf(slot.path)?.definition.type;
    if (type) throw illegalArgument(`field ${quote(slot.path)} is a ${type}, and got an object`);
    if (!this.mayInfer(slot)) return false;
    this.mappings.putObject(slot.path, { type: "object" });
    return true;
  }

  private putFor(slot: Slot, field: Field): Put {
    const puts = [field, ...field.subFields].map((each) => this.putInto(each));
    const put: Put =
      puts.length === 1
        ? puts[0]
        : (value, doc) => {
            for (const each of puts) each(value, doc);
          };
    if (!canWiden(field)) return put;
    return (value, doc) => {
      if (value === null || !widens(value)) return put(value, doc);
      this.before ??= this.mappings.toData();
      this.mappings.putLeaf(field.name, { type: "double", inferred: true });
      this.writeValue(slot, value, doc, 1);
    };
  }

  private putInto(field: Field): Put {
    const { null_value = null, ignore_malformed, type } = field.definition;
    const push = field.storage === "terms" ? this.pushTerms(field) : this.pushNumbers(field);
    return (given, doc) => {
      // As in Elasticsearch, an empty string is no number.
      const value =
        given === null || (given === "" && field.storage !== "terms" && type !== "boolean") ? null_value : given;
      if (value === null) return;
      try {
        push(value, doc);
      } catch (error) {
        if (!ignore_malformed || !(error instanceof TermwiseError))
          throw located(`field ${quote(field.name)} (${type})`, error);
      }
    };
  }

  private pushTerms(field: Field & { storage: "terms" }): (value: Scalar, doc: number) => void {
    const buffer = this.buffer({ column: wholeColumn(field), space: field.space }, TermBuffer);
    const words = isText(field) ? this.buffer(field, TermBuffer) : undefined;
    const longest = field.definition.ignore_above ?? Infinity;
    return (value, doc) => {
      const term = field.encode(value);
      if (term.length > longest) return;
      if (term.length > MAX_TERM_LENGTH)
        throw illegalArgument(`a value passes the limit of ${MAX_TERM_LENGTH} characters`);
      buffer.push(doc, term);
      this.bytes += term.length + 8;
      if (!words) return;
      for (const word of splitWords(term as string)) {
        words.push(doc, word);
        this.bytes += word.length + 8;
      }
    };
  }

  private pushNumbers(field: Exclude<Field, { storage: "terms" }>): (value: Scalar, doc: number) => void {
    const buffer = this.buffer(field, NumberBuffer);
    const least = field.name === DOC_COUNT_COLUMN ? 1 : -Infinity;
    return (value, doc) => {
      const number = field.encode(value);
      if (number < least) throw illegalArgument(`expected at least ${least}, got ${quote(value)}`);
      buffer.push(doc, number);
      this.bytes += 12;
    };
  }

  private buffer<Kind extends ColumnBuffer>(
    { column, space }: Pick<Field, "column" | "space">,
    type: new (space: string) => Kind,
  ): Kind {
    const known = this.buffers.get(column);
    // A refused document may have left an empty buffer of another kind.
    const buffer = known?.constructor === type && known.space === space ? (known as Kind) : new type(space);
    this.buffers.set(column, buffer);
    return buffer;
  }
}
