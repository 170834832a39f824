import type { Command } from "commander";
import { quote } from "../../errors.js";
import { EXIT, Failure } from "../exit.js";
import { addSourceOptions } from "../options.js";
import { DEFAULT_INDEX, loadFiles, mappingsOf, type SourceOptions, withEngine } from "../source.js";
import { wholeNumber } from "../text.js";

const EXAMPLES = `
Example:
  termwise index 2024.csv 2025.csv --data sales
  termwise terms sales city`;

export function addIndex(program: Command): void {
  const command = program
    .command("index")
    .description("load files once into a data folder, which the other commands open quickly")
    .argument("<file...>", "files, or - for standard input")
    .requiredOption("--data <dir>", "the data folder")
    .option("--append", "add to the index that the folder has")
    .addHelpText("after", EXAMPLES);
  addSourceOptions(command).action((files: string[], options: SourceOptions & { data: string; append?: boolean }) =>
    withEngine(files, options, async (engine, signal) => {
      const { data, index: name = DEFAULT_INDEX } = options;
      const mappings = mappingsOf(options);
      const exists = (await engine.listIndexes()).includes(name);
      if (exists && !options.append) {
        throw new Failure(
          EXIT.usage,
          `${quote(data)} has the index ${quote(name)} already; add to it with --append, or name another with --index`,
        );
      }
      const index = await (exists ? engine.openIndex(name) : engine.createIndex(name, { mappings }));
      try {
        if (exists && mappings) await index.putMapping(mappings);
        const rows = await loadFiles(index, files, options, signal);
        await index.commit();
        process.stdout.write(`Indexed ${wholeNumber(rows)} rows into ${quote(data)}.\n`);
      } catch (error) {
        if (!exists) await engine.deleteIndex(name);
        throw error;
      }
    }),
  );
}
