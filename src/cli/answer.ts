import type { Index } from "../engine/index-handle.js";
import { escapeControls } from "../errors.js";
import { stringifyJson } from "../json/exact-json.js";
import { EXACT_INTEGERS } from "../search/request.js";
import type { SearchRequest } from "../types/index.js";
import { outlineOf } from "./outline.js";
import { styled, wholeNumber } from "./text.js";
import { treeCsv, treeText } from "./tree.js";

export interface OutputOptions {
  json?: boolean;
  csv?: boolean;
}

export function printJson(value: unknown): void {
  // JSON's own escapes leave out some characters that a terminal obeys.
  process.stdout.write(
    `${stringifyJson(value, process.stdout.isTTY ? 2 : 0)
      .split("\n")
      .map(escapeControls)
      .join("\n")}\n`,
  );
}

/** Runs a request, and prints its response. */
export async function answer(
  index: Index,
  request: SearchRequest,
  { json, csv, signal }: OutputOptions & { signal: AbortSignal },
): Promise<void> {
  const started = performance.now();
  const response = await index.search({ ...request, [EXACT_INTEGERS]: true } as SearchRequest, { signal });
  const millis = performance.now() - started;
  if (json) return printJson(response);
  const count = response.hits.total?.value ?? 0;
  const outline = outlineOf(response.aggregations ?? {}, { ...request }, { key: "", count });
  if (csv) return void process.stdout.write(treeCsv(outline));
  for (const hit of response.hits.hits) printJson(hit._source ?? hit);
  const summary = `${wholeNumber(count)} ${count === 1 ? "document" : "documents"}; the query took ${millis.toFixed(1)} ms`;
  process.stdout.write(`${await treeText(outline)}\n${styled(summary, "dim")}\n`);
}
