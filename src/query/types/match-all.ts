import { check, options } from "../../schema.js";
import { ALL, NONE } from "../filter.js";
import { clauseOptions, type QueryType } from "../query-type.js";

const schema = options(clauseOptions);

export const matchAll: QueryType = (body, { place }) => {
  check(schema, body, place);
  return ALL;
};

export const matchNone: QueryType = (body, { place }) => {
  check(schema, body, place);
  return NONE;
};
