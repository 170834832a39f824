import { illegalArgument, quote } from "../errors.js";
import type { Field } from "../mapping/field.js";
import { idsOf, parentNames, parentOf, relationNames } from "../mapping/relations.js";
import { entriesOf, isObject, suggestion } from "../schema.js";
import { idText } from "./ids.js";

/** Turns the value of a join field into terms: the document's relation, its parent's id, and its own if it is a parent. */
type JoinTerms = (value: unknown, id: unknown, push: (field: Field, term: string) => void) => void;

export function joinTerms(join: Field): JoinTerms {
  const { definition } = join;
  const roles = new Map(
    relationNames(definition).map((name) => {
      const parent = parentOf(definition, name);
      const own = parentNames(definition).includes(name) ? idsOf(join, name) : undefined;
      return [name, { own, parents: parent === undefined ? undefined : idsOf(join, parent) }];
    }),
  );
  return (value, id, push) => {
    const given = isObject(value) ? value : { name: value };
    const { name, parent } = given;
    const other = entriesOf(given).find(([key]) => key !== "name" && key !== "parent");
    if (other) throw illegalArgument(`unknown option ${quote(other[0])}${suggestion(other[0], ["name", "parent"])}`);
    if (typeof name !== "string") throw illegalArgument(`expected the name of a relation, got ${quote(name)}`);
    const role = roles.get(name);
    if (!role) throw illegalArgument(`unknown relation ${quote(name)}${suggestion(name, roles.keys())}`);
    if (role.parents && parent == null) throw illegalArgument(`a ${quote(name)} needs the _id of its parent`);
    if (!role.parents && parent != null) throw illegalArgument(`a ${quote(name)} has no parent`);
    push(join, name);
    if (role.parents) push(role.parents, idText(parent));
    if (role.own && id != null) push(role.own, idText(id));
  };
}
