import { readFileSync, writeFileSync } from "node:fs";
import { availableParallelism, cpus, totalmem } from "node:os";
import { resolve } from "node:path";
import { type Options, parseOptions } from "./options.js";
import { openPeers } from "./peers/open.js";
import type { Results } from "./report/results.js";
import { derived } from "./scenarios/derived.js";
import { extend } from "./scenarios/extend.js";
import { layout } from "./scenarios/layout.js";
import { load } from "./scenarios/load.js";
import { open } from "./scenarios/open.js";
import { pruning } from "./scenarios/pruning.js";
import { queries } from "./scenarios/queries.js";
import type { Scenario, ScenarioResult } from "./scenarios/scenario.js";
import { selective } from "./scenarios/selective.js";
import { server } from "./scenarios/server.js";
import { tenfold } from "./scenarios/tenfold.js";
import { threads } from "./scenarios/threads.js";

const SCENARIOS: Scenario[] = [
  queries,
  load,
  extend,
  open,
  threads,
  layout,
  selective,
  derived,
  pruning,
  server,
  tenfold,
];

const namesOf = ({ name, parts }: Scenario): string[] => [name, ...parts];

/** npm runs a script in the package's folder, and names the caller's in INIT_CWD. */
const callersPath = (path: string): string => resolve(process.env.INIT_CWD ?? ".", path);

function fail(failure: string): void {
  console.error(`FAILED ${failure}`);
  process.exitCode = 1;
}

async function measure(options: Options): Promise<Results> {
  const selects = (...names: string[]): boolean =>
    options.names.length === 0 || names.some((name) => options.names.includes(name));

  const { peers, unavailable } = await openPeers(options.peers, Math.max(1, options.threads));

  const machine = {
    cpu: cpus()[0]?.model.trim(),
    cores: availableParallelism(),
    memoryGiB: Math.round(totalmem() / 2 ** 30),
    platform: `${process.platform} ${process.arch}`,
  };
  const versions: Record<string, string> = {
    node: process.version,
    termwise: JSON.parse(readFileSync(new URL("../../package.json", import.meta.url), "utf8")).version,
    ...Object.fromEntries(peers.map(({ name, version }) => [name, version])),
  };
  const checked = peers.length > 0;

  console.log(`${machine.cpu}, ${machine.cores} cores, ${machine.memoryGiB} GiB, ${machine.platform}`);
  console.log(
    Object.entries(versions)
      .map((entry) => entry.join(" "))
      .join(", "),
  );
  console.log(`threads ${options.threads}, scale ${options.scale}, segments ${options.segments}`);
  console.log(
    checked ? "Each answer is checked before it is timed." : "No peers: the answers of queries and load are UNCHECKED.",
  );
  for (const [name, reason] of Object.entries(unavailable)) {
    console.log(`Running WITHOUT ${name}, which is not installed or does not load here: ${reason}`);
  }

  const scenarios: Record<string, ScenarioResult> = {};
  for (const scenario of SCENARIOS) {
    if (scenario.onlyWhenNamed && options.names.length === 0) continue;
    if (selects(...namesOf(scenario))) scenarios[scenario.name] = await scenario.run({ options, peers, selects });
  }

  return { date: new Date().toISOString(), machine, versions, options, checked, unavailable, scenarios };
}

async function writeChart(file: string, getResults: () => Results): Promise<void> {
  // Imported late, so that the charting library is not in the heap while anything is timed.
  const { chartOf } = await import("./report/chart.js");
  try {
    writeFileSync(callersPath(file), chartOf(getResults()));
  } catch (error) {
    fail(`chart: ${error instanceof Error ? error.message : error}`);
  }
}

const options = parseOptions([...new Set(SCENARIOS.flatMap(namesOf))]);
const { chart, from, json } = options;

if (chart && from) {
  await writeChart(chart, () => JSON.parse(readFileSync(callersPath(from), "utf8")));
} else {
  const results = await measure(options);
  if (json) writeFileSync(callersPath(json), `${JSON.stringify(results, null, 2)}\n`);
  if (chart) await writeChart(chart, () => results);
  for (const failure of Object.values(results.scenarios).flatMap(({ failures }) => failures)) fail(failure);
}
