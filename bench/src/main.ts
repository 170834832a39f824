import { readFileSync, writeFileSync } from "node:fs";
import { availableParallelism, cpus, totalmem } from "node:os";
import { resolve } from "node:path";
import { parseOptions } from "./options.js";
import { openPeers } from "./peers/open.js";
import { extend } from "./scenarios/extend.js";
import { load } from "./scenarios/load.js";
import { open } from "./scenarios/open.js";
import { queries } from "./scenarios/queries.js";
import type { Scenario, ScenarioResult } from "./scenarios/scenario.js";

const SCENARIOS: Scenario[] = [queries, load, extend, open];

const namesOf = ({ name, parts }: Scenario): string[] => [name, ...parts];

const options = parseOptions([...new Set(SCENARIOS.flatMap(namesOf))]);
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
  checked ? "Each answer is checked against DuckDB's before it is timed." : "No peers: the answers are UNCHECKED.",
);
for (const [name, reason] of Object.entries(unavailable)) {
  console.log(`Running WITHOUT ${name}, which is not installed or does not load here: ${reason}`);
}

const scenarios: Record<string, ScenarioResult> = {};
for (const scenario of SCENARIOS) {
  if (selects(...namesOf(scenario))) scenarios[scenario.name] = await scenario.run({ options, peers, selects });
}

if (options.json) {
  const results = { date: new Date(), machine, versions, options, checked, unavailable, scenarios };
  // npm runs a script in the package's folder, and names the caller's in INIT_CWD.
  writeFileSync(resolve(process.env.INIT_CWD ?? ".", options.json), `${JSON.stringify(results, null, 2)}\n`);
}

for (const failure of Object.values(scenarios).flatMap(({ failures }) => failures)) {
  console.error(`FAILED ${failure}`);
  process.exitCode = 1;
}
