import { createGunzip, createInflate } from "node:zlib";
import { type FastifyInstance, type FastifyReply, fastify } from "fastify";
import { quote } from "../errors.js";
import { stringifyJson } from "../json/exact-json.js";
import { check } from "../schema.js";
import type { Cluster } from "./cluster.js";
import { type Access, checkAccess } from "./guards.js";
import { errorBody, HttpError } from "./http-error.js";
import type { Call } from "./route.js";
import { CLUSTER_ROUTES } from "./routes/cluster.js";
import { DOCUMENT_ROUTES } from "./routes/documents.js";
import { INDEX_ROUTES } from "./routes/indexes.js";
import { SEARCH_ROUTES } from "./routes/search.js";
import { STATS_ROUTES } from "./routes/stats.js";

const MAX_BODY_BYTES = 100 * 2 ** 20;
/** Bodies that are held at once. Past this, further requests get 429. */
const MAX_HELD_BYTES = 512 * 2 ** 20;
const MAX_PATH_PART = 8192;

const DECODERS = new Map([
  ["gzip", createGunzip],
  ["deflate", createInflate],
]);

function send(reply: FastifyReply, body: unknown): FastifyReply {
  const { pretty = "false" } = (reply.request.query ?? {}) as { pretty?: string };
  // The official client talks only to a server that names this product.
  reply
    .header("x-elastic-product", "Elasticsearch")
    .header("x-content-type-options", "nosniff")
    .type("application/json");
  return reply.send(pretty === "false" ? stringifyJson(body) : `${stringifyJson(body, 2)}\n`);
}

function sendError({ engine }: Cluster, reply: FastifyReply, error: unknown): FastifyReply {
  const body = errorBody(error, engine.runtime.maxBuckets);
  if (body.status === 401) reply.header("www-authenticate", "ApiKey");
  return send(reply.code(body.status), body);
}

/** Elasticsearch's HTTP API over a cluster's indexes. It translates requests, and leaves all else to the engine. */
export function createServer(cluster: Cluster, access: Access): FastifyInstance {
  const server = fastify({
    bodyLimit: MAX_BODY_BYTES,
    exposeHeadRoutes: false,
    routerOptions: { ignoreTrailingSlash: true, maxParamLength: MAX_PATH_PART },
    frameworkErrors: (error, _request, reply) => sendError(cluster, reply, error),
  });
  let heldBytes = 0;
  let isClosing = false;

  server.addHttpMethod("GET", { hasBody: true, overrideExisting: true } as { hasBody: boolean });
  server.removeAllContentTypeParsers();
  server.addContentTypeParser("*", { parseAs: "buffer" }, (_request, body, done) => done(null, body));
  server.addHook("onRequest", async (request) => checkAccess(access, request.headers));
  server.addHook("preParsing", async (request, reply, payload) => {
    const {
      "content-encoding": encoding = "identity",
      "content-length": length,
      "transfer-encoding": chunked,
    } = request.headers;
    if (!Number(length) && !chunked) return payload;
    if (heldBytes > MAX_HELD_BYTES)
      throw new HttpError(429, "es_rejected_execution_exception", "too many large requests at once; try again later");
    const decode = DECODERS.get(encoding.toLowerCase());
    if (!decode && encoding !== "identity")
      throw new HttpError(415, "illegal_argument_exception", `unknown Content-Encoding ${quote(encoding)}`);
    // The limit on a body is counted on this stream, so after decompression.
    const decoded = decode ? Object.assign(payload.pipe(decode()), { receivedEncodedLength: 0 }) : payload;
    if (decode)
      payload.on("data", (chunk: Buffer) =>
        Object.assign(decoded, { receivedEncodedLength: (decoded.receivedEncodedLength ?? 0) + chunk.length }),
      );
    let own = 0;
    const hold = (chunk: Buffer): void => {
      own += chunk.length;
      heldBytes += chunk.length;
    };
    decoded.pause().on("data", hold);
    reply.raw.once("close", () => {
      decoded.off("data", hold);
      heldBytes -= own;
    });
    return decoded;
  });
  // Otherwise a connection that was busy at the shutdown would be kept alive, and hold it up.
  server.addHook("preClose", async () => {
    isClosing = true;
  });
  server.addHook("onSend", async (_request, reply) => void (isClosing && reply.header("connection", "close")));
  server.setErrorHandler((error, _request, reply) => sendError(cluster, reply, error));
  server.setNotFoundHandler(({ method, url }, reply) =>
    sendError(
      cluster,
      reply,
      new HttpError(400, "illegal_argument_exception", `there is no route for ${method} ${quote(url.split("?")[0])}`),
    ),
  );

  for (const { methods, paths, parameters, answer } of [
    ...CLUSTER_ROUTES,
    ...STATS_ROUTES,
    ...INDEX_ROUTES,
    ...DOCUMENT_ROUTES,
    ...SEARCH_ROUTES,
  ]) {
    for (const url of paths) {
      server.route({
        method: methods,
        url,
        async handler(request, reply) {
          const controller = new AbortController();
          reply.raw.once("close", () => reply.raw.writableFinished || controller.abort());
          const call: Call<unknown> = {
            cluster,
            path: request.params as Call<unknown>["path"],
            parameters: check(parameters, { ...(request.query as object) }, "parameters", "illegal_argument_exception"),
            body: (request.body as Buffer | undefined) ?? Buffer.alloc(0),
            signal: controller.signal,
            setStatus: (status) => reply.code(status),
          };
          return send(reply, await answer(call as Call<never>));
        },
      });
    }
  }
  return server;
}
