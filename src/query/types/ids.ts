import * as v from "valibot";
import { at } from "../../errors.js";
import { check, options } from "../../schema.js";
import { ID_COLUMN } from "../../segment/chunk.js";
import { valuesFilter } from "../field-filters.js";
import { NONE } from "../filter.js";
import { clauseOptions, type QueryType } from "../query-type.js";
import { valueList } from "./terms.js";

const schema = options({ ...clauseOptions, values: v.optional(valueList, []) });

export const ids: QueryType = (body, { place, field, now }) => {
  const { values } = check(schema, body, place);
  const id = field(ID_COLUMN);
  return id ? at(place, () => valuesFilter(id, values, { now })) : NONE;
};
