import type { Options } from "../options.js";
import type { OpenedPeers } from "../peers/open.js";
import type { ScenarioResult } from "../scenarios/scenario.js";

/** A whole run, as `--json` writes it. */
export interface Results {
  date: string;
  machine: { cpu: string | undefined; cores: number; memoryGiB: number; platform: string };
  versions: Record<string, string>;
  options: Options;
  /** Whether DuckDB was there to check `queries` and `load`. */
  checked: boolean;
  unavailable: OpenedPeers["unavailable"];
  scenarios: Record<string, ScenarioResult>;
}
