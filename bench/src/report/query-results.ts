import type { Stats } from "../library.js";
import type { Outcome } from "../measure/contest.js";
import { geometricMean } from "../measure/timing.js";
import { PEER_NAMES, type PeerName } from "../peers/peer.js";
import type { ScenarioResult } from "../scenarios/scenario.js";

/** A peer's median over termwise's: above 1, termwise is faster. */
export type Ratios = Partial<Record<PeerName | "fastest", number>>;

export interface WorkloadResult extends Omit<Outcome, "failures"> {
  name: string;
  group: string;
  dataSet: string;
  /** Whether no other workload ran between the refresh and this one's first query. */
  followsRefresh: boolean;
  /** The columns read, each at the narrowest of 1, 2, 4 and 8 bytes a value that holds it. */
  scannedBytes?: number;
  fastestPeer?: PeerName;
  ratios: Ratios;
}

/** Geometric means, over the workloads in which termwise and a peer were timed. */
export interface Summary {
  group: string;
  workloads: number;
  ratios: Ratios;
}

export interface QueryResults extends ScenarioResult {
  workloads: WorkloadResult[];
  summaries: Summary[];
  indexes: { dataSet: string; loadMs: number; stats: Stats }[];
  memoryBytesPerSecond?: number;
}

export function withRatios(result: Omit<WorkloadResult, "ratios">): WorkloadResult {
  const ratios: Ratios = {};
  let fastestPeer: PeerName | undefined;
  let fastestMs = Number.POSITIVE_INFINITY;
  for (const name of PEER_NAMES) {
    const ms = result.peers[name]?.medianMs;
    if (ms === undefined) continue;
    if (ms < fastestMs) [fastestPeer, fastestMs] = [name, ms];
    if (result.termwise) ratios[name] = ms / result.termwise.medianMs;
  }
  if (fastestPeer && result.termwise) ratios.fastest = ratios[fastestPeer];
  return { ...result, fastestPeer, ratios };
}

export function summarise(results: WorkloadResult[]): Summary[] {
  const compared = results.filter(({ ratios }) => ratios.fastest);
  const groups = [...new Set(compared.map(({ group }) => group))];
  const summaries = groups.map((group) =>
    summaryOf(
      group,
      compared.filter((result) => result.group === group),
    ),
  );
  return groups.length > 1 ? [...summaries, summaryOf("all", compared)] : summaries;
}

function summaryOf(group: string, results: WorkloadResult[]): Summary {
  const ratios: Ratios = {};
  for (const name of [...PEER_NAMES, "fastest"] as const) {
    const values = results.flatMap((result) => result.ratios[name] ?? []);
    if (values.length > 0) ratios[name] = geometricMean(values);
  }
  return { group, workloads: results.length, ratios };
}
