import { getMaxDefinitionLevel } from "hyparquet/src/schema.js";
import { sumOf } from "../../memory/arrays.js";
import { NONE } from "../../memory/kernels.js";
import { temporary } from "../../segment/build-memory.js";
import type { Leaf } from "../typed/typed-column.js";
import { pagesOf, type Source } from "./pages.js";
import { isFlat, meaningOf, type ParquetLeaf } from "./schema.js";

/** Reads a column, and finds the row of each value from the levels. */
export function readLeaf(leaf: ParquetLeaf, source: Source): Leaf {
  const { path, schemaPath, nullLevels } = leaf;
  const entries: Leaf["entries"] = [];
  const defined = getMaxDefinitionLevel(schemaPath);
  const levels = sumOf(source.chunks, (chunk) => Number(chunk.num_values));
  const codes = temporary(Uint32Array, levels);
  const docs = isFlat(schemaPath[1]) ? null : temporary(Uint32Array, levels);
  let length = 0;
  let rows = 0;
  for (const page of pagesOf(leaf, source, entries)) {
    const { count, definitions, repetitions } = page;
    if (!docs && !definitions) {
      codes.set(page.codes, length);
      length += count;
      rows += count;
      continue;
    }
    if (rows === 0 && repetitions?.[0]) throw new Error("a column begins inside a row");
    for (let i = 0, value = 0; i < count; i++) {
      if (!repetitions || repetitions[i] === 0) rows++;
      if (!definitions || definitions[i] === defined) codes[length] = page.codes[value++];
      else if (!docs || nullLevels.includes(definitions[i])) codes[length] = NONE;
      else continue;
      if (docs) docs[length] = rows - 1;
      length++;
    }
  }
  if (rows !== source.rows) throw new Error(`a column has ${rows} rows where ${source.rows} are declared`);
  const meaning = meaningOf(schemaPath[schemaPath.length - 1].element);
  return { path, meaning, entries, codes: codes.subarray(0, length), docs: docs?.subarray(0, length) ?? null };
}
