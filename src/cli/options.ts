import { readFileSync } from "node:fs";
import { type Command, InvalidArgumentError, Option } from "commander";
import { quote } from "../errors.js";
import { READ_OPTIONS } from "../ingest/load-options.js";
import { parseJson } from "../json/exact-json.js";
import { EXIT, Failure, flagOf } from "./exit.js";

export function count(text: string): number {
  if (!/^\d{1,15}$/.test(text)) throw new InvalidArgumentError("Expected a whole number.");
  return Number(text);
}

export function repeated(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}

export function addEngineOptions(command: Command): Command {
  return command
    .optionsGroup("Engine:")
    .option("--threads <n>", "worker threads (default: one for each core, or none for small files)", count)
    .option("--memory-limit <size>", "the most memory to use, such as 2gb")
    .option("--max-buckets <n>", "the most buckets in a response (default: 65536)", count);
}

/** The options of every command that reads files. */
export function addSourceOptions(command: Command): Command {
  command.optionsGroup("Reading files (detected when left out):");
  for (const [name, { value, choices, description, default: preset }] of Object.entries(READ_OPTIONS)) {
    const flag = flagOf(name);
    if (value)
      command.addOption(
        choices
          ? new Option(`${flag} <${value}>`, description).choices(choices)
          : new Option(`${flag} <${value}>`, description),
      );
    else if (preset !== true) command.option(flag, description);
    if (!value && preset !== false) command.option(`--no-${flag.slice(2)}`, `do not ${description}`);
  }
  command.option("--mappings <json>", "field types as Elasticsearch's mappings, or @FILE");
  command.option("--index <name>", "the index in a data folder");
  return addEngineOptions(command);
}

export function addOutputOptions(command: Command): Command {
  return command
    .optionsGroup("Output:")
    .addOption(new Option("--json", "print JSON").conflicts("csv"))
    .option("--csv", "print CSV");
}

function readText(flag: string, path: string): string {
  try {
    const bytes = readFileSync(path === "-" ? 0 : path);
    // Windows PowerShell writes UTF-16.
    return new TextDecoder(bytes[0] === 0xff && bytes[1] === 0xfe ? "utf-16le" : "utf-8").decode(bytes);
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    throw new Failure(
      code === "ENOENT" ? EXIT.noInput : EXIT.inputOutput,
      `${flag}: cannot read ${quote(path)} (${code})`,
    );
  }
}

/** JSON, given in place or as `@FILE`. */
export function jsonOption(flag: string, given: string): unknown {
  const text = given.startsWith("@") ? readText(flag, given.slice(1)) : given;
  try {
    return parseJson(text);
  } catch (error) {
    throw new Failure(EXIT.usage, `${flag} takes JSON or @FILE: ${(error as Error).message}`);
  }
}
