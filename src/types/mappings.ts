import type { Choice, FieldValue, Named, OneOrMany } from "./common.js";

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
  | "text"
  | "match_only_text"
  | "join"
  | "nested"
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
  /** Lets aggregations and sorts use the words of a text field. */
  fielddata?: boolean;
  /** Which of those words they see: bounds up to 1 are shares of the documents, and greater ones are counts. */
  fielddata_frequency_filter?: { min?: number; max?: number; min_segment_size?: number };
  analyzer?: Choice<"standard">;
  search_analyzer?: Choice<"standard">;
  norms?: boolean;
  index_options?: string;
  /** For a join field: the names of each parent's children. */
  relations?: Named<OneOrMany<string>>;
  /** False leaves an object's content unindexed. */
  enabled?: boolean;
  /** Lets `stored_fields` return the field. */
  store?: boolean;
  index?: boolean;
  doc_values?: boolean;
  meta?: Named<string>;
}

/** The fields of an index. Those left out are inferred from the documents. */
export interface Mappings {
  properties?: Named<FieldMapping>;
  dynamic?: boolean | Choice<"strict">;
  date_detection?: boolean;
  /** `_source` is rebuilt from the columns, unless the mode is `stored`. */
  _source?: { mode?: Choice<"stored" | "synthetic">; enabled?: boolean };
  _meta?: object;
}
