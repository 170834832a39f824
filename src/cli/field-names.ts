import { illegalArgument, quote } from "../errors.js";
import type { IndexMappings } from "../mapping/index-mappings.js";
import { suggestion } from "../schema.js";

function folded(name: string): string {
  return name.normalize("NFC").toLowerCase();
}

/**
 * The library takes an unknown field for one without values. Someone at a terminal more likely mistyped it, so here a
 * name in another letter case resolves when only one field fits, and any other is an error. Every query and aggregation
 * finds its fields through this one method.
 */
export function resolveFieldNames(mappings: IndexMappings): void {
  const exact = mappings.field.bind(mappings);
  mappings.field = (name) => {
    const names = [...mappings.all()].map((field) => field.name);
    if (exact(name) || names.some((known) => known.startsWith(`${name}.`))) return exact(name);
    const fitting = names
      .flatMap((known) => [known, `${known}.keyword`])
      .filter((known) => folded(known) === folded(name) && exact(known));
    if (new Set(fitting).size === 1) return exact(fitting[0]);
    if (fitting.length > 1)
      throw illegalArgument(`the field ${quote(name)} could be ${fitting.map(quote).join(" or ")}`);
    throw illegalArgument(`there is no field ${quote(name)}${suggestion(name, names)}`);
  };
}
