import { illegalArgument, located, quote, TermwiseError } from "../errors.js";
import type { Field } from "../mapping/field.js";
import type { IndexMappings } from "../mapping/index-mappings.js";
import { canWiden, inferDefinition, widens } from "../mapping/infer.js";
import { MAX_FIELD_DEPTH, type MappingData } from "../mapping/parse-mappings.js";
import { isObject, isScalar, type Scalar } from "../schema.js";
import { type Chunk, DOC_COUNT_COLUMN, ID_COLUMN, type RawColumn, ROOT_SPACE } from "../segment/chunk.js";
import { type ColumnBuffer, NumberBuffer, TermBuffer } from "./column-buffers.js";

export const MAX_TERM_LENGTH = 2 ** 24;
export const MAX_ID_LENGTH = 512;

type Put = (value: Scalar | null, doc: number) => void;

/** A path in the documents, with what the mappings say of it, so that each key costs one look-up. */
interface Slot {
  path: string;
  children: Map<string, Slot>;
  /** The version of the mappings that `put` and `isObject` were read from. */
  version: number;
  put: Put | undefined;
  isObject: boolean;
  disabled: boolean;
}

function newSlot(path: string): Slot {
  return { path, children: new Map(), version: -1, put: undefined, isObject: false, disabled: false };
}

/** An `_id` as the index keeps it. */
export function idText(id: unknown): string {
  const text = typeof id === "string" || typeof id === "bigint" || Number.isFinite(id) ? String(id) : "";
  if (text === "" || text.length > MAX_ID_LENGTH) {
    throw illegalArgument(`an _id is a number or a string of 1 to ${MAX_ID_LENGTH} characters, not ${quote(id)}`);
  }
  return text;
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

  constructor(mappings: IndexMappings) {
    this.mappings = mappings;
  }

  /** Adds a document, or throws and leaves no trace of it, in the columns or in the mappings. */
  add(document: unknown): void {
    this.before = undefined;
    try {
      if (!isObject(document)) throw illegalArgument(`expected an object, got ${quote(document)}`);
      this.writeObject(this.root, document, this.docCount, 1);
      this.docCount++;
      this.bytes += 4;
    } catch (error) {
      this.truncate(this.docCount);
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
      columns.set(name, buffer.view(this.docCount));
    }
    return { docCount: this.docCount, columns };
  }

  clear(): void {
    for (const buffer of this.buffers.values()) buffer.count = 0;
    this.docCount = 0;
    this.bytes = 0;
  }

  private truncate(doc: number): void {
    for (const buffer of this.buffers.values()) buffer.truncate(doc);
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
    const slot = newSlot(parent === this.root ? key : `${parent.path}.${key}`);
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
    if (slot.disabled) return;
    if (value === null || value === undefined) slot.put?.(null, doc);
    else if (isScalar(value)) (slot.put ?? this.infer(slot, value))?.(value, doc);
    else if (depth > MAX_FIELD_DEPTH)
      throw illegalArgument(`field ${quote(slot.path)} nests more than ${MAX_FIELD_DEPTH} deep`);
    else if (Array.isArray(value)) {
      if (slot.path === DOC_COUNT_COLUMN) throw illegalArgument("_doc_count takes one number, not an array");
      for (const item of value) this.writeValue(slot, item, doc, depth + 1);
    } else if (!isObject(value)) {
      const kind = typeof value === "object" ? Object.prototype.toString.call(value).slice(8, -1) : typeof value;
      throw illegalArgument(`field ${quote(slot.path)}: a ${kind} cannot be indexed`);
    } else if (slot.isObject || this.inferObject(slot)) this.writeObject(slot, value, doc, depth + 1);
  }

  private readMappings(slot: Slot): void {
    const field = this.mappings.leaf(slot.path);
    const object = this.mappings.object(slot.path);
    slot.version = this.mappings.version;
    slot.isObject = object !== undefined;
    slot.disabled = object?.enabled === false;
    slot.put = field && this.putFor(slot, field);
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
    const buffer = this.buffer(field, TermBuffer);
    const longest = field.definition.ignore_above ?? Infinity;
    return (value, doc) => {
      const term = field.encode(value);
      if (term.length > longest) return;
      if (term.length > MAX_TERM_LENGTH)
        throw illegalArgument(`a value passes the limit of ${MAX_TERM_LENGTH} characters`);
      buffer.push(doc, term);
      this.bytes += term.length + 8;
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

  private buffer<Kind extends ColumnBuffer>({ column }: Field, type: new (space: string) => Kind): Kind {
    const known = this.buffers.get(column);
    // A refused document may have left an empty buffer of another kind.
    const buffer = known instanceof type ? known : new type(ROOT_SPACE);
    this.buffers.set(column, buffer);
    return buffer;
  }
}
