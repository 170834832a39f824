import type { Command } from "commander";
import type { Index } from "../../engine/index-handle.js";
import { quote } from "../../errors.js";
import type { Mappings } from "../../types/index.js";
import { EXIT, Failure } from "../exit.js";
import { addSourceOptions } from "../options.js";
import { DEFAULT_INDEX, loadFiles, mappingsOf, type SourceOptions, withEngine } from "../source.js";
import { wholeNumber } from "../text.js";

const EXAMPLES = `
Example:
  termwise index 2024.csv 2025.csv --data sales
  termwise terms sales city`;

/** Closing an index commits it, so the mappings are taken back if the load adds no row. */
async function withMappings(index: Index, added: Mappings | undefined, load: () => Promise<number>): Promise<number> {
  const { mappings, publisher } = index.core;
  const before = mappings.toData();
  if (added) await index.putMapping(added);
  try {
    return await load();
  } catch (error) {
    if (!publisher.hasUnseenWrites) mappings.restore(before);
    throw error;
  }
}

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
        const rows = await withMappings(index, exists ? mappings : undefined, () =>
          loadFiles(index, files, options, signal),
        );
        await index.commit();
        process.stdout.write(`Indexed ${wholeNumber(rows)} rows into ${quote(data)}.\n`);
      } catch (error) {
        if (!exists) await engine.deleteIndex(name);
        throw error;
      }
    }),
  );
}
