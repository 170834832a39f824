import type { PeerName } from "../peers/peer.js";
import { figure, printTable } from "./format.js";
import type { QueryResults, WorkloadResult } from "./query-results.js";

const isLoss = ({ ratios }: WorkloadResult): boolean => ratios.fastest !== undefined && ratios.fastest < 1;

export function progressOf({ name, termwise, peers }: WorkloadResult, showForms: boolean): string {
  const medians = Object.entries({ ...(termwise && { termwise }), ...peers }).map(
    ([contender, { medianMs }]) => `${contender} ${figure(medianMs, " ms")}`,
  );
  const forms = Object.entries(peers).map(([peer, { trialMs, busyCores }]) => {
    const trials = Object.entries(trialMs).sort(([, a], [, b]) => a - b);
    return `    ${peer} (${busyCores.toFixed(1)} cores busy): ${trials.map(([form, ms]) => `${form} ${figure(ms)}`).join("; ")}`;
  });
  return [`  ${name}: ${medians.join(", ")}`, ...(showForms ? forms : [])].join("\n");
}

export function printQueries(results: QueryResults, peers: PeerName[]): void {
  for (const group of new Set(results.workloads.map((result) => result.group))) {
    printGroup(
      results.workloads.filter((result) => result.group === group),
      peers,
    );
  }
  if (results.workloads.some(({ termwise }) => termwise)) {
    console.log('"first" is a request\'s first run. Only at * did no other query come between it and the refresh.');
  }
  printComparison(results, peers);
  printScans(results);
  printIndexes(results);
  const [two, four] = ["tags-2", "tags-4"].map(
    (name) => results.workloads.find((result) => result.name === name)?.termwise,
  );
  if (two && four) console.log(`\ntags-4 / tags-2: ${figure(four.medianMs / two.medianMs, "×")}`);
}

function printGroup(results: WorkloadResult[], peers: PeerName[]): void {
  const compared = peers.length > 0;
  const note = compared ? "× is a peer's time over termwise's" : "answers UNCHECKED";
  const head = ["workload", "first", "termwise", ...peers.flatMap((peer) => [peer, "×"])];
  const rows = results.map((result) => [
    result.name,
    figure(result.termwise?.firstMs, result.followsRefresh ? "*" : " "),
    figure(result.termwise?.medianMs),
    ...peers.flatMap((peer) => [figure(result.peers[peer]?.medianMs), figure(result.ratios[peer])]),
    ...(compared ? [(isLoss(result) ? "LOSS " : "") + figure(result.ratios.fastest)] : []),
  ]);
  printTable(`${results[0].group}: median milliseconds; ${note}`, compared ? [...head, "× fastest"] : head, rows);
}

function printComparison({ summaries, workloads }: QueryResults, peers: PeerName[]): void {
  if (summaries.length === 0) return;
  const rivals = [...peers, "fastest"] as const;
  printTable(
    "Geometric mean of ×",
    ["group", "workloads", ...rivals],
    summaries.map(({ group, workloads, ratios }) => [
      group,
      String(workloads),
      ...rivals.map((name) => figure(ratios[name])),
    ]),
  );
  const losses = workloads.filter(isLoss);
  if (losses.length === 0) console.log("No losses among the workloads timed.");
  for (const { name, fastestPeer, ratios } of losses) {
    console.log(`Loss: ${name} takes ${figure(1 / Number(ratios.fastest), "×")} the time of ${fastestPeer}.`);
  }
}

function printScans({ workloads, memoryBytesPerSecond }: QueryResults): void {
  if (!memoryBytesPerSecond) return;
  const bandwidth = memoryBytesPerSecond / 1e9;
  const rows = workloads.flatMap(({ name, scannedBytes, termwise, peers, fastestPeer }) => {
    if (!scannedBytes) return [];
    const [own, peer] = [termwise, fastestPeer && peers[fastestPeer]].map(
      (timing) => timing && scannedBytes / timing.medianMs / 1e6,
    );
    return [[name, figure(scannedBytes / 1e6), figure(own), figure(own && (100 * own) / bandwidth, "%"), figure(peer)]];
  });
  printTable(
    `Scans, counting columns as plain arrays; the same threads read memory at ${figure(bandwidth)} GB/s`,
    ["workload", "MB", "termwise GB/s", "of bandwidth", "fastest peer GB/s"],
    rows,
  );
}

function printIndexes({ indexes }: QueryResults): void {
  printTable(
    "Indexes",
    ["data set", "documents", "segments", "load ms", "segments MB", "fielddata MB", "total MB"],
    indexes.map(({ dataSet, loadMs, stats: { docs, segments, fielddata } }) => {
      const bytes = [segments.memory_in_bytes, fielddata.memory_size_in_bytes];
      const megabytes = [...bytes, bytes[0] + bytes[1]].map((size) => figure(size / 1e6));
      return [dataSet, docs.count.toLocaleString("en-US"), String(segments.count), figure(loadMs), ...megabytes];
    }),
  );
  printTable(
    "OrdinalMaps",
    ["field", "terms", "MB", "build ms"],
    indexes.flatMap(({ dataSet, stats }) =>
      Object.entries(stats.fielddata.global_ordinals.fields).map(([field, map]) => [
        `${dataSet}.${field}`,
        map.value_count.toLocaleString("en-US"),
        figure(map.memory_size_in_bytes / 1e6),
        figure(map.build_time_in_millis),
      ]),
    ),
  );
}
