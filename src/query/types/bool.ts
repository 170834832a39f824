import * as v from "valibot";
import { check, flag, inside, options } from "../../schema.js";
import { bool, type Filter } from "../filter.js";
import { minimumShouldMatch, requiredClauses } from "../minimum-should-match.js";
import { clauseOptions, type QueryType } from "../query-type.js";

const clauses = v.optional(v.unknown(), []);

const schema = options({
  ...clauseOptions,
  must: clauses,
  filter: clauses,
  should: clauses,
  must_not: clauses,
  minimum_should_match: v.optional(minimumShouldMatch),
  adjust_pure_negative: v.optional(v.pipe(flag, v.value(true, "only true is supported"))),
});

export const boolQuery: QueryType = (body, { place, parse }) => {
  const given = check(schema, body, place);
  const parseAll = (name: "must" | "filter" | "should" | "must_not"): Filter[] => {
    const value = given[name];
    const outer = inside(place, name);
    return Array.isArray(value) ? value.map((query, i) => parse(query, inside(outer, i))) : [parse(value, outer)];
  };
  const must = [...parseAll("must"), ...parseAll("filter")];
  const should = parseAll("should");
  const asked = requiredClauses(given.minimum_should_match ?? "0", should.length);
  const minimumShould = must.length === 0 && should.length > 0 ? Math.max(1, asked) : asked;
  return bool({ must, mustNot: parseAll("must_not"), should, minimumShould });
};
