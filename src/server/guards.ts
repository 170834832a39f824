import { createHash, timingSafeEqual } from "node:crypto";
import type { IncomingHttpHeaders } from "node:http";
import { isIP } from "node:net";
import { quote } from "../errors.js";
import { HttpError } from "./http-error.js";

export interface Access {
  /** The address that the server is bound to. */
  host: string;
  /** Names, beside that and `localhost`, that clients may reach it by. */
  allowedHosts?: readonly string[];
  apiKey?: string;
  /** `user:password` */
  basicAuth?: string;
}

const JSON_TYPE = /^application\/(vnd\.(elasticsearch|opensearch)\+)?(json|x-ndjson)\s*(;|$)/i;

export function isLoopback(host: string): boolean {
  return host === "localhost" || host === "::1" || (isIP(host) === 4 && host.startsWith("127."));
}

function digest(text: string): Buffer {
  return createHash("sha256").update(text).digest();
}

function checkCredentials({ apiKey, basicAuth }: Access, header: string = ""): void {
  if (apiKey === undefined && basicAuth === undefined) return;
  const [scheme, given = ""] = header.split(" ");
  const decoded = Buffer.from(given, "base64").toString();
  const expected = { apikey: apiKey, basic: basicAuth }[scheme.toLowerCase() as "apikey" | "basic"];
  // Clients send an API key as it is, or as `id:key` in base64.
  if (typeof expected === "string" && [given, decoded].some((each) => timingSafeEqual(digest(each), digest(expected))))
    return;
  throw new HttpError(401, "security_exception", "the request has no valid credentials");
}

/** A page can point a name of its own at this machine, but it cannot make the browser send another name, or an address. */
function checkHost({ host, allowedHosts = [], apiKey, basicAuth }: Access, header: string = ""): void {
  const name = header
    .toLowerCase()
    .replace(/:\d+$/, "")
    .replace(/^\[(.*)\]$/, "$1");
  const isKnown = isIP(name) !== 0 || ["localhost", host, ...allowedHosts].some((each) => each.toLowerCase() === name);
  if (isKnown || (!isLoopback(host) && (apiKey ?? basicAuth) !== undefined)) return;
  throw new HttpError(
    403,
    "security_exception",
    `the Host ${quote(name)} is not this server's; allow it with --allow-host`,
  );
}

/** Refuses a request that lacks credentials, or that a web page could have sent. */
export function checkAccess(access: Access, headers: IncomingHttpHeaders): void {
  checkHost(access, headers.host);
  if (headers.origin !== undefined || !["none", undefined].includes(headers["sec-fetch-site"] as string)) {
    throw new HttpError(403, "security_exception", "requests from web pages are refused");
  }
  checkCredentials(access, headers.authorization);
  const hasBody = Number(headers["content-length"] ?? 0) > 0 || headers["transfer-encoding"] !== undefined;
  if (hasBody && !JSON_TYPE.test(headers["content-type"] ?? "")) {
    throw new HttpError(
      406,
      "media_type_header_exception",
      "a body needs the Content-Type application/json or application/x-ndjson",
    );
  }
}
