import * as v from "valibot";
import { illegalArgument, quote } from "../errors.js";
import { anyObject, entriesOf, type Schema } from "../schema.js";
import type { Field, FieldDefinition } from "./field.js";

/** The names of each parent's children. */
export type Relations = Record<string, string | string[]>;

function isName(name: unknown): boolean {
  return typeof name === "string" && name !== "";
}

export const relationsOption: Schema<Relations> = v.pipe(
  anyObject,
  v.check(
    (given) => entriesOf(given).every(([parent, children]) => [parent, children].flat().every(isName)),
    "each parent takes the name of a child, or a list of names",
  ),
  v.transform((given) => structuredClone(Object.fromEntries(entriesOf(given))) as Relations),
);

function pairsOf({ relations = {} }: FieldDefinition): [parent: string, child: string][] {
  return Object.entries(relations).flatMap(([parent, children]) =>
    [children].flat().map((child): [string, string] => [parent, child]),
  );
}

export function parentNames(definition: FieldDefinition): string[] {
  return Object.keys(definition.relations ?? {});
}

export function relationNames(definition: FieldDefinition): string[] {
  return [...new Set([...parentNames(definition), ...pairsOf(definition).flat()])];
}

export function parentOf(definition: FieldDefinition, name: string): string | undefined {
  return pairsOf(definition).find(([, child]) => child === name)?.[0];
}

export function childrenOf(definition: FieldDefinition, name: string): string[] {
  return pairsOf(definition).flatMap(([parent, child]) => (parent === name ? child : []));
}

/** The field that holds the ids of one kind of parent, in those parents and in their children. */
export function idsOf(join: Field, parent: string): Field {
  return join.subFields[parentNames(join.definition).indexOf(parent)];
}

export function checkRelations(definition: FieldDefinition): void {
  const parents = new Map<string, string>();
  for (const [parent, child] of pairsOf(definition)) {
    if ((parents.get(child) ?? parent) !== parent) throw illegalArgument(`${quote(child)} has more than one parent`);
    for (let above: string | undefined = parent; above !== undefined; above = parents.get(above))
      if (above === child) throw illegalArgument(`${quote(child)} is its own ancestor`);
    parents.set(child, parent);
  }
}

/** Relations are only ever added. A name that documents may already have gains neither a parent nor its first child. */
export function mergeRelations(old: FieldDefinition, next: FieldDefinition): Relations {
  const known = relationNames(old);
  for (const [parent, child] of pairsOf(next)) {
    if (known.includes(child) && parentOf(old, child) !== parent)
      throw illegalArgument(`the parent of ${quote(child)} cannot change`);
    if (known.includes(parent) && !parentNames(old).includes(parent))
      throw illegalArgument(`the child ${quote(parent)} cannot become a parent`);
  }
  const parents = new Set([...parentNames(old), ...parentNames(next)]);
  return Object.fromEntries(
    [...parents].map((parent) => [parent, [...new Set([...childrenOf(old, parent), ...childrenOf(next, parent)])]]),
  );
}
