import * as v from "valibot";
import { check, inside, list, number, options } from "../../schema.js";
import { anyOf } from "../filter.js";
import { clauseOptions, type QueryType } from "../query-type.js";

// Queries that only change scores, and so match what is inside them.

const constantSchema = options({ ...clauseOptions, filter: v.unknown() });

export const constantScore: QueryType = (body, { place, parse }) =>
  parse(check(constantSchema, body, place).filter, inside(place, "filter"));

const disMaxSchema = options({ ...clauseOptions, queries: list(v.unknown()), tie_breaker: v.optional(number()) });

export const disMax: QueryType = (body, { place, parse }) =>
  anyOf(check(disMaxSchema, body, place).queries.map((query, i) => parse(query, inside(inside(place, "queries"), i))));
