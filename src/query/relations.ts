import type { LinkPage } from "../collect/specs.js";
import type { Field } from "../mapping/field.js";
import type { StoredMap } from "../segment/global-ordinals.js";
import { valuesFilter } from "./field-filters.js";
import type { Filter } from "./filter.js";

/** The documents with an object in a nested field that matches. */
export interface NestedFilter {
  kind: "nested";
  path: string;
  filter: Filter;
}

/** The documents whose id in a column is also that of `least` to `most` documents which match `from`. */
export interface JoinFilter {
  kind: "join";
  column: string;
  from: Filter;
  least: number;
  most: number;
  /** The ids of those documents, which are listed before the filter is matched. */
  links?: { map: StoredMap; pages: LinkPage[] };
}

/** The documents that have one of these names in the join field. */
export function ofRelations(join: Field, names: readonly string[]): Filter {
  return valuesFilter(join, names, { now: 0 });
}

/** The `inner_hits` of a query: for each hit, its nested objects or its relatives that match. */
export interface InnerHits {
  /** The name to show them under, unless the options give another. */
  name: string;
  options: unknown;
  place: string;
  space: string;
  filter: Filter;
  /** For relatives: the field with the ids that they share, and the hits that can have any. */
  join?: { ids: Field; from: Filter };
  /** Those of the queries within. */
  inner: InnerHits[];
}
