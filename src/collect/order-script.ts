import { at } from "../errors.js";
import type { Address } from "../memory/kernels.js";
import type { Workspace } from "../scan/workspace.js";
import { compileExpression, type ScriptValue } from "../text/expression/index.js";
import type { Collector } from "./collector.js";
import type { OrderScript } from "./selection.js";

/** Evaluates a `bucket_script` for blocks of buckets. One that it skips gets NaN, and so goes last. */
export function scriptMeasure(
  space: Workspace,
  buckets: Collector,
  script: OrderScript,
): (ids: Address, count: number, out: Address) => void {
  const { f64 } = space.arena;
  const { evaluate } = compileExpression(script.source, { lang: script.lang });
  const params = new Map<string, ScriptValue>(script.params);
  const counts = space.buffer(8);
  const variables = script.variables.map(([name, measure]) => ({ name, measure, values: space.buffer(8) }));

  const valueAt = (row: number): number => {
    const empty = f64[(counts >>> 3) + row] === 0 && script.gapPolicy !== "keep_values";
    for (const { name, measure, values } of variables) {
      const value = f64[(values >>> 3) + row];
      const gap = !Number.isFinite(value) || (empty && measure.path.length > 0);
      if (gap && script.gapPolicy === "skip") return NaN;
      params.set(name, !gap ? value : script.gapPolicy === "insert_zeros" ? 0 : NaN);
    }
    const result = evaluate(params);
    return typeof result === "number" ? result : NaN;
  };

  return (ids, count, out) => {
    buckets.measure({ path: [], output: -1 }, ids, count, counts);
    for (const { measure, values } of variables) buckets.measure(measure, ids, count, values);
    at(script.place, () => {
      for (let row = 0; row < count; row++) f64[(out >>> 3) + row] = valueAt(row);
    });
  };
}
