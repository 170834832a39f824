import type { Choice, FieldValue, Named } from "./common.js";

type FieldType =
  | "keyword"
  | "long"
  | "integer"
  | "short"
  | "byte"
  | "unsigned_long"
  | "double"
  | "float"
  | "half_float"
  | "scaled_float"
  | "boolean"
  | "date"
  | "date_nanos"
  | "ip"
  | "object";

/** How one field is indexed. */
export interface FieldMapping {
  /** May be left out for an object that has `properties`. */
  type?: Choice<FieldType>;
  /** The fields of an object, which requests name by dotted paths. */
  properties?: Named<FieldMapping>;
  /** The same values indexed in other ways, as `field.name`. */
  fields?: Named<FieldMapping>;
  dynamic?: boolean | Choice<"strict">;
  /** Builds a keyword's global ordinals at each refresh instead of on first use. */
  eager_global_ordinals?: boolean;
  /** Date formats, separated by `||`. The first one prints. */
  format?: string;
  /** Required by `scaled_float`. */
  scaling_factor?: number;
  /** Indexed in place of an explicit null. */
  null_value?: FieldValue | null;
  /** Longer keywords are not indexed. */
  ignore_above?: number;
  /** Skips a value that does not parse instead of refusing its document. */
  ignore_malformed?: boolean;
  coerce?: boolean;
  index?: boolean;
  doc_values?: boolean;
  meta?: Named<string>;
}

/** The fields of an index. Those left out are inferred from the documents. */
export interface Mappings {
  properties?: Named<FieldMapping>;
  dynamic?: boolean | Choice<"strict">;
  _source?: { mode?: Choice<"stored" | "synthetic">; enabled?: boolean };
  _meta?: object;
}
