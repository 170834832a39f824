import type { Options } from "../options.js";
import type { Peer } from "../peers/peer.js";

export interface Context {
  options: Options;
  peers: Peer[];
  /** Whether the command line asks for something that goes by any of these names. */
  selects(...names: string[]): boolean;
}

export interface ScenarioResult {
  /** Any failure fails the run. */
  failures: string[];
}

/** One kind of measurement. It prints its own report, and what it returns goes into the JSON under its name. */
export interface Scenario {
  name: string;
  /** The names by which the command line selects its parts. */
  parts: string[];
  /** For one that takes too long, or too much memory, to run by default. */
  onlyWhenNamed?: boolean;
  run(context: Context): Promise<ScenarioResult>;
}
