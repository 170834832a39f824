import type { Command } from "commander";
import type { Index } from "../../engine/index-handle.js";
import { type Field, isText } from "../../mapping/field.js";
import type { SearchRequest } from "../../types/index.js";
import { type OutputOptions, printJson } from "../answer.js";
import { addOutputOptions, addSourceOptions } from "../options.js";
import { type SourceOptions, withIndex } from "../source.js";
import { csv, table, wholeNumber } from "../text.js";

interface Summary {
  field: string;
  type: string;
  /** Null for a text field, whose values are not terms. */
  cardinality: number | null;
  documents: number;
}

async function summarise(index: Index, field: Field, signal: AbortSignal): Promise<Summary> {
  const { name, space, definition } = field;
  const counts = {
    present: { filter: { exists: { field: name } } },
    ...(!isText(field) && { distinct: { cardinality: { field: name } } }),
  };
  const scope = space === "" ? { global: {} } : { nested: { path: space } };
  const request = { size: 0, aggs: { all: { ...scope, aggs: counts } } } as SearchRequest;
  const { aggregations = {} } = await index.search(request, { signal });
  const { present, distinct } = aggregations.all as unknown as {
    present: { doc_count: number };
    distinct?: { value: number };
  };
  return { field: name, type: definition.type, cardinality: distinct?.value ?? null, documents: present.doc_count };
}

export function addFields(program: Command): void {
  const command = program
    .command("fields")
    .description("list the fields, with their types and cardinalities")
    .argument("<file...>", "files, - for standard input, or a data folder")
    .addHelpText("after", "\nExample:\n  termwise fields sales.csv");
  addSourceOptions(addOutputOptions(command)).action((files: string[], options: SourceOptions & OutputOptions) =>
    withIndex(files, options, async (index, signal) => {
      const rows: Summary[] = [];
      for (const field of index.core.mappings.all()) rows.push(await summarise(index, field, signal));
      if (options.json) return printJson(rows);
      const titles = ["field", "type", "cardinality", "documents"] as const;
      const shown = (value: Summary[keyof Summary]): string =>
        typeof value === "number" ? wholeNumber(value) : (value ?? "-");
      const columns = titles.map((title, i) => ({ title, cells: rows.map((row) => shown(row[title])), right: i > 1 }));
      process.stdout.write(
        options.csv ? csv([titles, ...rows.map((row) => titles.map((title) => row[title]))]) : await table(columns),
      );
    }),
  );
}
