import { httpCaller } from "../http.js";
import type { Response } from "../library.js";
import type { Target } from "./target.js";

const BULK_DOCUMENTS = 5000;

/** An index in a `termwise serve` on this machine. */
export function httpTarget(url: URL): Target {
  const { call, close } = httpCaller(url);
  const index = `/load-${process.pid}-${Date.now()}`;

  async function bulk(lines: string[]): Promise<void> {
    const { items } = await call<{ items: { index: { status: number; error?: { reason: string } } }[] }>(
      "POST",
      `${index}/_bulk`,
      lines.join(""),
    );
    const failed = items.find((item) => item.index.error)?.index;
    if (failed) throw Object.assign(new Error(failed.error?.reason), { status: failed.status });
  }

  let created = false;
  return {
    async create({ mappings, settings }) {
      // The same index as an embedded one: it rebuilds sources, and refreshes as the run says.
      const options = {
        mappings: { _source: { mode: "synthetic" }, ...mappings },
        settings: { refresh_interval: null, ...settings },
      };
      await call("PUT", index, JSON.stringify(options));
      created = true;
    },
    load: () => Promise.reject(new Error("a server cannot be given a file; use a generated data set with --url")),
    async write(documents) {
      const lines: string[] = [];
      for (const { _id, ...source } of documents as Iterable<{ _id?: unknown }>) {
        if (lines.push(`${JSON.stringify({ index: { _id } })}\n${JSON.stringify(source)}\n`) === BULK_DOCUMENTS)
          await bulk(lines.splice(0));
      }
      if (lines.length > 0) await bulk(lines);
    },
    refresh: () => call("POST", `${index}/_refresh`),
    search: (body) => call<Response>("POST", `${index}/_search`, JSON.stringify(body)),
    async memory() {
      const { memory } = await call<{ memory: Record<"used_in_bytes" | "resident_in_bytes", number> }>(
        "GET",
        "/_cluster/health",
      );
      return { chargedBytes: memory.used_in_bytes, residentBytes: memory.resident_in_bytes };
    },
    async close() {
      if (created) await call("DELETE", index);
      close();
    },
  };
}
