import { linksPlan } from "../aggregations/bucket/join.js";
import { unnamed } from "../aggregations/hits/inner-hits.js";
import type { MetricResult } from "../collect/results.js";
import type { TermKeys } from "../collect/specs.js";
import type { Filter } from "../query/filter.js";
import { ROOT_SPACE } from "../segment/chunk.js";
import { matchSets } from "./doc-sets.js";
import type { Execution } from "./execution.js";
import { Rounds } from "./rounds.js";

/** Runs the first pass of each join in a filter, innermost first, and leaves the ids that it found in the join. */
export async function resolveJoins(execution: Execution, filter: Filter): Promise<void> {
  if (filter.kind === "bool") {
    for (const clause of [...filter.must, ...filter.mustNot, ...filter.should])
      if (clause.kind === "bool" || clause.kind === "join") await resolveJoins(execution, clause);
  }
  if (filter.kind !== "join" || filter.links) return;
  const { column, from } = filter;
  await resolveJoins(execution, from);
  const docSets = await matchSets(execution, [{ filter: from, space: ROOT_SPACE, everywhere: true }]);
  const map = await execution.track(execution.source.ordinals(column));
  const ids = (): TermKeys => ({ kind: "terms", column, map: 0, size: map.valueCount });
  const links = unnamed({ place: "query", parent: undefined, docSet: 0 }, () =>
    linksPlan(ids, undefined, execution.lease.id),
  );
  await new Rounds(execution, execution.scope({ maps: [map], docSets })).run({ children: [links], pipelines: [] });
  filter.links = { map, pages: (links.result as MetricResult).links ?? [] };
}
