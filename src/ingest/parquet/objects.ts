import type { SchemaTree } from "hyparquet";
import { assembleLists, assembleNested } from "hyparquet/src/assemble.js";
import { DEFAULT_PARSERS } from "hyparquet/src/convert.js";
import { getMaxDefinitionLevel } from "hyparquet/src/schema.js";
import { parseJson } from "../../json/exact-json.js";
import { plainValue } from "../typed/plain-value.js";
import type { Leaf } from "../typed/typed-column.js";
import { pagesOf, type Source } from "./pages.js";
import { annotation, isFlat, meaningOf, type ParquetLeaf } from "./schema.js";

/** A column's values row by row, inside a list for each level above them. */
function listsOf(leaf: ParquetLeaf, source: Source): unknown[] {
  const { schemaPath } = leaf;
  const { element } = schemaPath[schemaPath.length - 1];
  const meaning = meaningOf(element);
  const defined = getMaxDefinitionLevel(schemaPath);
  const entries: Leaf["entries"] = [];
  const table: unknown[] = [];
  const rows: unknown[] = [];
  for (const { count, definitions, repetitions, codes } of pagesOf(leaf, source, entries)) {
    for (const raw of entries.splice(0).flatMap((raws) => Array.from(raws))) {
      const value = plainValue(raw, meaning);
      table.push(annotation(element) === "JSON" ? parseJson(value as string) : value);
    }
    const values = Array.from(codes, (code) => table[code]);
    const levels = definitions ? Array.from(definitions) : new Array<number>(count).fill(defined);
    if (defined === 0 || isFlat(schemaPath[1]))
      for (let i = 0, next = 0; i < count; i++) rows.push(levels[i] === defined ? values[next++] : null);
    else assembleLists(rows, levels, Array.from(repetitions ?? []), values, schemaPath);
  }
  if (rows.length !== source.rows)
    throw new Error(`a column has ${rows.length} rows where ${source.rows} are declared`);
  return rows;
}

/** A top-level field's value in each row, with its lists, structs and maps whole. */
export function readObjects(top: SchemaTree, leaves: readonly [ParquetLeaf, Source][]): unknown[] {
  const columns = new Map(
    leaves.map(([leaf, source]) => [leaf.schemaPath[leaf.schemaPath.length - 1].path.join("."), listsOf(leaf, source)]),
  );
  assembleNested(columns, top, DEFAULT_PARSERS);
  return columns.get(top.element.name) as unknown[];
}
