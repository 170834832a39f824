import type { DataFrame, LazyDataFrame } from "nodejs-polars";
import type { Polars, PolarsEngine, PolarsForm } from "../workloads/workload.js";
import type { Columns, Database, Form, Peer } from "./peer.js";

/** The in-memory engine is 2 to 8 times slower on most workloads. Those that it can win ask for it. */
const DEFAULT_ENGINES: PolarsEngine[] = ["streaming"];

export async function open(threads: number): Promise<Peer> {
  // Polars reads this once, when it starts its pool.
  process.env.POLARS_MAX_THREADS = String(threads);
  // The default of 4,096 spills on a few thousand groups, which then take over twice as long.
  process.env.POLARS_HOT_TABLE_SIZE = "32768";
  const { default: pl } = await import("nodejs-polars");
  return { name: "polars", version: `${pl.version} (nodejs-polars)`, load: async (files) => load(pl, files) };
}

function load(pl: Polars, files: Record<string, string>): Database {
  const tables = new Map<string, DataFrame>();
  for (const [name, file] of Object.entries(files)) tables.set(name, pl.readParquet(file).rechunk());

  function table(name: string): LazyDataFrame {
    const frame = tables.get(name);
    if (!frame) throw new Error(`The data set has no table "${name}".`);
    return frame.lazy();
  }

  function run(form: PolarsForm, engine: PolarsEngine): Columns {
    const collect = (frame: LazyDataFrame): DataFrame => frame.collectSync({ engine });
    const answer = collect(form({ pl, table, collect }));
    return answer.getColumns().map((series) => series.toArray());
  }

  return {
    forms: (workload): Form[] =>
      Object.entries(workload.polars).flatMap(([name, form]) =>
        (workload.polarsEngines ?? DEFAULT_ENGINES).map((engine) => ({
          name: `${name}, ${engine}`,
          run: async () => run(form, engine),
        })),
      ),
    close: (): void => tables.clear(),
  };
}
