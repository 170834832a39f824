import { MAX_FIELDS } from "../../mapping/index-mappings.js";
import type { ReadContext, Role } from "../batch.js";
import { viewOf } from "../byte-views.js";
import { normalized } from "../load-options.js";
import { Cells } from "../text/cells.js";

/** A key at one place in the documents. */
export class Slot {
  readonly path: string;
  readonly role: Role;
  /** Undefined where values are passed over. Keys such as "a.b" and "a": {"b"} share theirs. */
  readonly cells: Cells | undefined;
  readonly children: Map<string, Slot> = new Map();
  /** The key as the file spells it, with its quotation marks and colon. */
  spelling: DataView = new DataView(new ArrayBuffer(0));
  spellingLength: number = 0;
  /** The keys that last came first inside it and next after it, which most documents repeat. */
  first: Slot | undefined;
  next: Slot | undefined;
  /** The last object that had the key. */
  lastObject: number = -1;
  /** The first row in which it held an object. */
  objectRow: number = -1;

  constructor(path: string, role: Role, cells: Cells | undefined) {
    this.path = path;
    this.role = role;
    this.cells = cells;
  }

  spell(bytes: Uint8Array): void {
    this.spelling = viewOf(new Uint8Array(bytes));
    this.spellingLength = bytes.length;
  }
}

/** The keys of a piece's documents, and their columns. */
export class Slots {
  readonly root: Slot = new Slot("", "object", undefined);
  readonly columns: Map<string, Cells> = new Map();
  readonly all: Slot[] = [];
  /** Stands for every key inside a value that is passed over. */
  readonly passed: Slot = new Slot("", "ignored", undefined);
  private readonly context: Pick<ReadContext, "roleOf" | "options">;

  constructor(context: Pick<ReadContext, "roleOf" | "options">) {
    this.context = context;
  }

  get isOverfull(): boolean {
    return this.columns.size > MAX_FIELDS * 2;
  }

  child(parent: Slot, given: string): Slot {
    const key = normalized(given, this.context.options);
    const known = parent.children.get(key);
    if (known) return known;
    const path = parent === this.root ? key : `${parent.path}.${key}`;
    const role = this.context.roleOf(path);
    const isRead = role !== "ignored" && role !== "whole";
    // Unmapped keys may be endless, as ids used for keys are.
    if (!isRead && parent.children.size >= MAX_FIELDS) return this.passed;
    const cells = isRead ? (this.columns.get(path) ?? new Cells()) : undefined;
    if (cells) this.columns.set(path, cells);
    const slot = new Slot(path, role, cells);
    parent.children.set(key, slot);
    this.all.push(slot);
    return slot;
  }

  /** Forgets the values of `row`. */
  truncate(row: number): void {
    for (const cells of this.columns.values()) cells.truncate(row);
    for (const slot of this.all) if (slot.objectRow === row) slot.objectRow = -1;
  }
}
