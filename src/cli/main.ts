#!/usr/bin/env node
import { createRequire } from "node:module";
import { Command } from "commander";
import { escapeControls } from "../errors.js";
import { addFields } from "./commands/fields.js";
import { addIndex } from "./commands/index.js";
import { addSearch } from "./commands/search.js";
import { addServe } from "./commands/serve.js";
import { addTerms } from "./commands/terms.js";
import { EXIT, reportFailure } from "./exit.js";

// A reader such as `head` has all that it wants.
process.stdout.on("error", (error: NodeJS.ErrnoException) =>
  process.exit(error.code === "EPIPE" ? 0 : EXIT.inputOutput),
);
process.stderr.on("error", () => {});

const program = new Command("termwise")
  .description("Exact Elasticsearch aggregations over files: CSV, TSV, NDJSON, JSON, Parquet and Arrow.")
  .version(createRequire(import.meta.url)("termwise/package.json").version)
  .configureOutput({ outputError: (message, write) => write(message.split("\n").map(escapeControls).join("\n")) })
  .exitOverride()
  .addHelpText(
    "after",
    `
Examples:
  termwise fields flights.parquet
  termwise terms flights.parquet origin destination --avg delay
  termwise search logs.ndjson.gz --request @request.json --json

Exit codes: 64 usage, 65 bad data, 66 no such input, 70 internal, 74 input/output.`,
  );

for (const add of [addTerms, addSearch, addFields, addIndex, addServe]) add(program);

// Not awaited: in the bundle, code that is loaded on demand imports this module, and would wait for it.
program.parseAsync().catch((error) => {
  process.exitCode = reportFailure(error);
  // A stream that was being read would keep the process alive.
  if (process.argv.includes("-")) process.stdin.destroy();
});
