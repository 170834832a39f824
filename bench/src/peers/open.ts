import type { Peer, PeerName } from "./peer.js";

const MODULES: Record<PeerName, () => Promise<{ open(threads: number): Peer | Promise<Peer> }>> = {
  duckdb: () => import("./duckdb.js"),
  clickhouse: () => import("./clickhouse.js"),
  polars: () => import("./polars.js"),
};

export interface OpenedPeers {
  /** DuckDB comes first, since it supplies the expected answers. */
  peers: Peer[];
  /** Why each absent peer could not be loaded. */
  unavailable: Partial<Record<PeerName, string>>;
}

export async function openPeers(names: PeerName[], threads: number): Promise<OpenedPeers> {
  const opened: OpenedPeers = { peers: [], unavailable: {} };
  for (const name of names) {
    try {
      opened.peers.push(await (await MODULES[name]()).open(threads));
    } catch (error) {
      const reason = String(error).split("\n")[0];
      if (name === "duckdb") throw new Error(`DuckDB checks every answer, and it could not be loaded: ${reason}`);
      opened.unavailable[name] = reason;
    }
  }
  return opened;
}
