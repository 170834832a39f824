import { spawnSync } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { request } from "node:http";
import type { AddressInfo } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { afterAll, describe, expect, test, vi } from "vitest";
import { Engine } from "../../src/index.js";
import { Cluster } from "../../src/server/cluster.js";
import { createServer } from "../../src/server/server.js";
import { MAIN, startServer } from "../support/server.js";

const folder = mkdtempSync(join(tmpdir(), "termwise-server-"));
afterAll(() => rmSync(folder, { recursive: true }));

const JSON_BODY = { "content-type": "application/json" };

async function send(url, endpoint, { body = undefined as unknown, headers = {} } = {}) {
  const [method, path] = endpoint.split(" ");
  const payload = body === undefined || Buffer.isBuffer(body) ? body : JSON.stringify(body);
  const sized = payload === undefined ? {} : { ...JSON_BODY, "content-length": Buffer.byteLength(payload as string) };
  const [response] = await once(
    request(url, { method, path, headers: { ...sized, ...headers } }).end(payload),
    "response",
  );
  return { status: response.statusCode, body: JSON.parse((await response.toArray()).join("")) };
}

describe("a server on the loopback address", async () => {
  const server = await startServer("--data", join(folder, "guarded"));
  afterAll(() => server.stop());

  test.each([
    ["another Host", { headers: { host: "pages.example" } }, 403],
    ["a request from a page", { headers: { origin: "null" } }, 403],
    ["a form's content type", { body: {}, headers: { "content-type": "text/plain" } }, 406],
    [
      "a body that is too large once unpacked",
      { body: gzipSync(Buffer.alloc(101 * 2 ** 20, " ")), headers: { "content-encoding": "gzip" } },
      413,
    ],
    ["a broken gzip body", { body: Buffer.from("{}"), headers: { "content-encoding": "gzip" } }, 400],
    ["broken JSON", { body: Buffer.from("{") }, 400],
  ])("refuses %s", async (_name, options, status) => {
    expect(await send(server.url, "POST /_search", options)).toMatchObject({ status, body: { status } });
  });

  test("takes a body with GET, and refuses an unknown parameter", async () => {
    expect((await send(server.url, "GET /_search", { body: { sise: 1 } })).body.error.reason).toContain('"size"');
    expect((await send(server.url, "GET /_search?sise=1")).body.error.reason).toContain('"size"');
  });

  test.each(["..%2Fout", "%2E%2E%5Cout", "a%00b"])("keeps the index name %s in the data folder", async (name) => {
    expect((await send(server.url, `PUT /${name}/_doc/1`, { body: {} })).body.error.type).toBe(
      "invalid_index_name_exception",
    );
    expect(readdirSync(join(folder, "guarded/indexes"))).toEqual([]);
  });

  test.each([
    ["another host without credentials", () => ["--host", "0.0.0.0"], 64],
    ["a port in use", () => ["--port", new URL(server.url).port], 69],
    ["a data folder in use", () => ["--port", "0", "--data", join(folder, "guarded")], 75],
    ["a pidfile that cannot be written", () => ["--port", "0", "--pidfile", join(folder, "absent/pid")], 73],
  ])("does not start with %s", (_name, args, status) => {
    expect(spawnSync(process.execPath, [MAIN, "serve", ...args()], { timeout: 30_000 }).status).toBe(status);
  });
});

test("credentials are required once they are set", async () => {
  const server = await startServer("--api-key", "secret", "--basic-auth", "ann:word");
  const statusWith = async (authorization) =>
    (await send(server.url, "GET /", { headers: authorization ? { authorization } : {} })).status;
  const statuses = await Promise.all(
    [undefined, "ApiKey wrong", "constructor x", "ApiKey secret", `Basic ${btoa("ann:word")}`].map(statusWith),
  );
  await server.stop();
  expect(statuses).toEqual([401, 401, 401, 200, 200]);
});

test("an acknowledged write survives kill -9, and SIGTERM ends cleanly", async () => {
  const pidfile = join(folder, "pid");
  writeFileSync(pidfile, "a longer line that an earlier process left");
  const args = ["--data", join(folder, "durable"), "--pidfile", pidfile];
  const first = await startServer(...args);
  expect(readFileSync(pidfile, "utf8")).toBe(`${first.pid}\n`);
  await Promise.all(Array.from({ length: 20 }, (_, id) => send(first.url, `PUT /notes/_doc/${id}`, { body: { id } })));
  await send(first.url, "DELETE /notes/_doc/3");
  await send(first.url, "PUT /notes/_alias/all");
  await first.stop("SIGKILL");
  const second = await startServer(...args);
  expect((await send(second.url, "GET /all/_count")).body.count).toBe(19);
  expect(await second.stop()).toEqual([0, null]);
  expect(existsSync(pidfile)).toBe(false);
});

describe("in this process", async () => {
  const engine = new Engine({ threads: 0 });
  const server = createServer(await Cluster.open(engine, undefined), { host: "127.0.0.1" });
  await server.listen({ host: "127.0.0.1", port: 0 });
  const url = `http://127.0.0.1:${(server.server.address() as AddressInfo).port}`;
  afterAll(() => server.close().then(() => engine.close()));

  /** Keeps searches waiting at the gate until `action` ends. */
  const whileBlocked = (action) => engine.searcher.alone(action);

  test("a client that disconnects cancels its search", async () => {
    const search = vi.spyOn(engine, "search");
    await whileBlocked(async () => {
      const client = request(`${url}/_search`).on("error", () => {});
      client.end();
      await vi.waitFor(() => expect(search).toHaveBeenCalled());
      client.destroy();
      await expect(search.mock.results[0].value).rejects.toMatchObject({ name: "AbortError" });
    });
    search.mockRestore();
  });

  test("overload answers 429", async () => {
    let waiting = [];
    await whileBlocked(async () => {
      waiting = Array.from({ length: 1100 }, () => engine.search([]).catch(() => {}));
      expect((await send(url, "GET /_search")).status).toBe(429);
    });
    await Promise.all(waiting);
    expect((await send(url, "GET /_search")).status).toBe(200);
  });
});

test("a response with too many buckets is refused with the limit", async () => {
  const { url, stop } = await startServer("--max-buckets", "1");
  try {
    for (const n of [1, 2]) await send(url, "POST /a/_doc?refresh=true", { body: { n } });
    const { body } = await send(url, "POST /a/_search", { body: { aggs: { n: { terms: { field: "n" } } } } });
    expect(body.error).toMatchObject({ type: "too_many_buckets_exception", max_buckets: 1 });
  } finally {
    await stop();
  }
});
