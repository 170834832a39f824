import type { Command } from "commander";
import { isObject } from "../../schema.js";
import { answer, type OutputOptions } from "../answer.js";
import { EXIT, Failure } from "../exit.js";
import { addOutputOptions, addSourceOptions, jsonOption } from "../options.js";
import { type SourceOptions, withIndex } from "../source.js";

const EXAMPLES = `
Examples:
  termwise search sales.csv --request '{"aggs":{"top":{"terms":{"field":"city"}}}}'
  zcat logs.gz | termwise search - --request @request.json --json`;

export function addSearch(program: Command): void {
  const command = program
    .command("search")
    .description("run an Elasticsearch request")
    .argument("<file...>", "files, - for standard input, or a data folder")
    .requiredOption("-r, --request <json>", "the search body, or @FILE; size defaults to 0")
    .addHelpText("after", EXAMPLES);
  addSourceOptions(addOutputOptions(command)).action(
    (files: string[], options: SourceOptions & OutputOptions & { request: string }) => {
      const request = jsonOption("--request", options.request);
      if (!isObject(request)) throw new Failure(EXIT.usage, "--request takes a JSON object");
      if (options.csv && Number(request.size) > 0)
        throw new Failure(EXIT.usage, "--csv prints buckets, not hits; leave out the size, or use --json");
      return withIndex(files, options, (index, signal) =>
        answer(index, { size: 0, ...request }, { ...options, signal }),
      );
    },
  );
}
