import { quote, TermwiseError } from "../errors.js";
import { checkFielddata } from "../mapping/field.js";
import { parseQuery } from "../query/parse-query.js";
import { anyObject, check, entriesOf, inside, suggestion } from "../schema.js";
import { ROOT_SPACE } from "../segment/chunk.js";
import type { Aggregation, AggregationContext, Container, Resources } from "./definition.js";
import { linkPipelines } from "./pipeline/pipeline.js";
import { AGGREGATION_TYPES } from "./registry.js";

const MAX_AGGREGATION_DEPTH = 100;
const MAX_AGGREGATIONS = 10_000;

const SUB_AGGREGATIONS = ["aggs", "aggregations"];

interface Position {
  parent: Aggregation | undefined;
  space: string;
  /** Whether its documents may lie outside the query's hits. */
  everywhere: boolean;
  depth: number;
}

function refuse(place: string, cause: string): never {
  throw new TermwiseError("parsing_exception", `${place}: ${cause}`);
}

class Parser {
  private readonly resources: Resources;
  private count: number = 0;

  constructor(resources: Resources) {
    this.resources = resources;
  }

  /** Fills `container` from the `aggs` or `aggregations` of `holder`. */
  parseInto(container: Container, holder: Record<string, unknown>, outer: string, position: Position): void {
    const [spelling, other] = SUB_AGGREGATIONS.filter((name) => holder[name] !== undefined);
    if (spelling === undefined) return;
    const place = inside(outer, spelling);
    if (other) refuse(place, 'give "aggs" or "aggregations", not both');
    if (position.depth > MAX_AGGREGATION_DEPTH)
      refuse("aggs", `aggregations nest more than ${MAX_AGGREGATION_DEPTH} deep`);
    for (const [name, body] of entriesOf(check(anyObject, holder[spelling], place))) {
      if (++this.count > MAX_AGGREGATIONS) refuse("aggs", `more than ${MAX_AGGREGATIONS} aggregations`);
      if (/[[\]>]/.test(name)) refuse(place, `the name ${quote(name)} has one of [ ] >, which paths are written with`);
      this.parseOne(
        container,
        { name, place: inside(place, name) },
        check(anyObject, body, inside(place, name)),
        position,
      );
    }
    linkPipelines(container);
  }

  private parseOne(
    container: Container,
    { name, place }: { name: string; place: string },
    body: Record<string, unknown>,
    position: Position,
  ): void {
    const types = entriesOf(body).filter(([key]) => key !== "meta" && !SUB_AGGREGATIONS.includes(key));
    const unknown = types.find(([key]) => !AGGREGATION_TYPES.has(key))?.[0];
    if (unknown !== undefined) {
      refuse(
        place,
        `unknown aggregation ${quote(unknown)}${suggestion(unknown, [...AGGREGATION_TYPES.keys(), ...SUB_AGGREGATIONS, "meta"])}`,
      );
    }
    const [type, options] = types[0] ?? [];
    const define = AGGREGATION_TYPES.get(type);
    if (!define || types.length > 1)
      refuse(place, `expected one aggregation type, got ${types.map(([key]) => key).join(" and ") || "none"}`);
    const meta = body.meta === undefined ? undefined : check(anyObject, body.meta, inside(place, "meta"));
    const self = {
      name,
      type,
      place,
      meta,
      parent: position.parent,
      space: position.space,
      children: [],
      pipelines: [],
    } as unknown as Aggregation;
    const attached: Aggregation[] = [];
    const context = this.contextFor(self, body, position, attached);
    const plan = define(options, context);
    if (plan.kind === "buckets") context.children();
    else if (SUB_AGGREGATIONS.some((key) => Object.keys(body[key] ?? {}).length > 0))
      refuse(place, `${type} takes no sub-aggregations`);
    if (plan.kind === "pipeline") container.pipelines.push({ name, type, place, meta, plan });
    else container.children.push(Object.assign(self, { plan }), ...attached);
  }

  private contextFor(
    self: Aggregation,
    body: Record<string, unknown>,
    position: Position,
    attached: Aggregation[],
  ): AggregationContext {
    const { resources } = this;
    const { mappings, now } = resources;
    const { space, everywhere, depth } = position;
    const sibling = (rest: Partial<Aggregation>): Aggregation => ({
      ...self,
      meta: undefined,
      children: [],
      pipelines: [],
      ...rest,
    });
    let parsed = false;
    return {
      resources,
      name: self.name,
      place: inside(self.place, self.type),
      space,
      self,
      field: (name) => {
        const field = mappings.field(name);
        if (field) checkFielddata(field);
        return field?.space === space ? field : undefined;
      },
      filter: (query, place) =>
        parseQuery(query, { mappings, now, space, place, maxTerms: resources.hits.settings.max_terms_count }),
      docSet: (filter) => resources.docSet(filter, { space, everywhere }),
      ordinals: (field, use) => resources.ordinals(field, { ...use, everywhere: everywhere || use?.everywhere }),
      children: ({ space: inner = space, docSet } = {}) => {
        if (parsed) return self;
        parsed = true;
        self.docSet = docSet;
        self.space = inner;
        const beyondHits = everywhere || docSet !== undefined || inner !== space;
        this.parseInto(self, body, self.place, {
          parent: self,
          space: inner,
          everywhere: beyondHits,
          depth: depth + 1,
        });
        return self;
      },
      helper: (plan, { role, docSet }) =>
        sibling({ plan, role, docSet, parent: docSet === undefined ? self.parent : undefined }),
      attach: (name, plan) => {
        const twin = sibling({ plan, role: { attachTo: name } });
        this.parseInto(twin, body, self.place, { ...position, parent: twin, depth: depth + 1 });
        attached.push(twin);
      },
    };
  }
}

/** Checks a request's aggregations against the mappings, and asks `resources` for what they will need. */
export function parseAggregations(request: Record<string, unknown>, resources: Resources): Container {
  const root: Container = { children: [], pipelines: [] };
  new Parser(resources).parseInto(root, request, "", {
    parent: undefined,
    space: ROOT_SPACE,
    everywhere: false,
    depth: 1,
  });
  return root;
}
