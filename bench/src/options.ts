import { Command, InvalidArgumentError } from "commander";
import { PEER_NAMES, type PeerName } from "./peers/peer.js";

export interface Options {
  names: string[];
  peers: PeerName[];
  termwise: boolean;
  threads: number;
  scale: number;
  segments: number;
  time: number;
  forms: boolean;
  json?: string;
  chart?: string;
  from?: string;
}

function wholeNumber(least: number): (text: string) => number {
  return (text) => {
    if (!/^\d+$/.test(text) || Number(text) < least)
      throw new InvalidArgumentError(`Give a whole number from ${least} up.`);
    return Number(text);
  };
}

function positiveNumber(text: string): number {
  if (!(Number(text) > 0 && Number.isFinite(Number(text)))) throw new InvalidArgumentError("Give a number above 0.");
  return Number(text);
}

function peerList(text: string): PeerName[] {
  if (text === "none") return [];
  const names = text.split(",");
  if (!names.every((name) => PEER_NAMES.some((known) => known === name))) {
    throw new InvalidArgumentError(`Give "none", or some of ${PEER_NAMES}.`);
  }
  return PEER_NAMES.filter((name) => name === "duckdb" || names.includes(name));
}

export function parseOptions(knownNames: string[]): Options {
  const command = new Command("npm run bench --")
    .description("Times termwise beside its peers, after checking every answer against DuckDB's.")
    .argument(
      "[names...]",
      `scenarios, workloads, data sets or groups to run (default: all but tenfold): ${knownNames.join(", ")}`,
    )
    .option("--peers <list>", 'DuckDB is always among them; "none" runs termwise alone, unchecked', peerList, [
      ...PEER_NAMES,
    ])
    .option("--no-termwise", "run the peers alone")
    .option(
      "--threads <n>",
      "threads of each contender; 0 runs termwise inline and the peers on one",
      wholeNumber(0),
      2,
    )
    .option("--scale <x>", "multiplies the documents of generated data", positiveNumber, 1)
    .option("--segments <n>", "refreshes among which generated data is divided", wholeNumber(1), 8)
    .option("--time <ms>", "least time for which each contender runs each workload", positiveNumber, 1500)
    .option("--forms", "show the trial time of each form of each peer", false)
    .option("--json <file>", "also write the results to a file")
    .option("--chart <file>", "also draw the query workloads against their fastest peers, as SVG")
    .option("--from <file>", "draw --chart from an earlier --json file, and measure nothing")
    .parse();
  const options = { ...command.opts<Omit<Options, "names">>(), names: command.args };
  const unknown = options.names.find((name) => !knownNames.includes(name));
  if (unknown !== undefined)
    command.error(`error: unknown name ${JSON.stringify(unknown)}. Known: ${knownNames.join(", ")}`);
  if (!options.termwise && options.peers.length === 0) command.error("error: there is no contender to run");
  if (options.from && !options.chart) command.error("error: --from needs --chart");
  if (options.from && (options.json || options.names.length > 0))
    command.error("error: --from measures nothing, so it takes neither names nor --json");
  if (options.chart && !options.from && (!options.termwise || options.peers.length === 0))
    command.error("error: --chart needs both termwise and a peer");
  return options;
}
