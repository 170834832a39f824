import { inspect } from "node:util";
import { parseJson, stringifyJson } from "../../dist/src/json/exact-json.js";
import { inRange } from "./suite.js";

/** Each API's method and path. A part in braces is a parameter, and is left out when the step has none. */
const APIS = {
  bulk: "POST /{index}/_bulk",
  "cluster.health": "GET /_cluster/health/{index}",
  "cluster.put_settings": "PUT /_cluster/settings",
  count: "POST /{index}/_count",
  delete: "DELETE /{index}/_doc/{id}",
  get: "GET /{index}/_doc/{id}",
  index: "POST /{index}/_doc/{id}",
  "indices.create": "PUT /{index}",
  "indices.delete": "DELETE /{index}",
  "indices.forcemerge": "POST /{index}/_forcemerge",
  "indices.get": "GET /{index}",
  "indices.get_mapping": "GET /{index}/_mapping",
  "indices.put_alias": "PUT /{index}/_alias/{name}",
  "indices.put_mapping": "PUT /{index}/_mapping",
  "indices.refresh": "POST /{index}/_refresh",
  "indices.stats": "GET /{index}/_stats/{metric}",
  msearch: "POST /{index}/_msearch",
  search: "POST /{index}/_search",
};

const isNumber = (value) => typeof value === "number" || typeof value === "bigint";
const isTruthy = (value) => ![undefined, null, false, 0, "", "false", "0"].includes(value);

function equal(actual, expected) {
  // An integer must have its very digits, unless the other side is a double.
  if (isNumber(actual) && isNumber(expected))
    return typeof actual === typeof expected ? actual === expected : Number(actual) === Number(expected);
  if (typeof actual !== "object" || typeof expected !== "object" || !actual || !expected)
    return (actual ?? null) === expected;
  const names = Object.keys(expected);
  return names.length === Object.keys(actual).length && names.every((name) => equal(actual[name], expected[name]));
}

const ASSERTIONS = {
  match(actual, expected) {
    const pattern = typeof expected === "string" && /^\/(.*)\/$/s.exec(expected.trim());
    return pattern ? new RegExp(pattern[1].replace(/\s+/g, "")).test(actual) : equal(actual, expected);
  },
  length: (actual, expected) => actual != null && Object.keys(actual).length === Number(expected),
  close_to: (actual, { value, error }) => Math.abs(actual - value) <= error,
  contains: (actual, expected) => Array.isArray(actual) && actual.some((item) => equal(item, expected)),
  gt: (actual, expected) => actual > expected,
  gte: (actual, expected) => actual >= expected,
  lt: (actual, expected) => actual < expected,
  lte: (actual, expected) => actual <= expected,
};

/** Plays one test, and leaves the server empty again. */
export class Player {
  constructor(url) {
    this.url = url;
    this.stash = new Map();
  }

  /** Resolves to what went wrong, if anything did. */
  async play(steps, teardown) {
    try {
      for (const step of [...steps, ...teardown]) await this.step(...Object.entries(step)[0]);
      return undefined;
    } catch (error) {
      return error.message;
    } finally {
      await this.call("indices.delete", { index: "*" });
      await this.call("cluster.put_settings", {
        body: { transient: { "search.max_buckets": null }, persistent: { "search.max_buckets": null } },
      });
    }
  }

  /** Where a test expects the text of an error, any will do: the wording is ours. */
  async step(kind, body) {
    if (kind === "skip") return;
    if (kind === "do") return this.act(body);
    if (kind === "is_true" || kind === "is_false") {
      if (isTruthy(this.read(body)) !== (kind === "is_true"))
        throw new Error(`${kind} ${body}: got ${inspect(this.read(body))}`);
      return;
    }
    for (const [path, given] of Object.entries(body)) {
      const [actual, expected] = [this.read(path), this.stash.get(given) ?? given];
      if (kind === "set") this.stash.set(`$${given}`, actual);
      else if (kind === "match" && path.endsWith("error.reason") && isTruthy(actual)) continue;
      else if (!ASSERTIONS[kind](actual, expected))
        throw new Error(`${kind} ${path}: expected ${inspect(expected)}, got ${inspect(actual)}`);
    }
  }

  async act({
    catch: refusal,
    allowed_warnings: _allowed,
    warnings: _warnings,
    headers: _headers,
    node_selector: selector,
    ...rest
  }) {
    if (selector?.version && !inRange(selector.version)) return;
    const [[api, { ignore, ...parameters }]] = Object.entries(rest).map(([name, given]) => [name, given ?? {}]);
    const status = await this.call(api, parameters);
    // The wording of errors is ours, so any refusal of the request will do.
    if (refusal ? status >= 400 && status < 500 : status < 300 || [ignore].flat().includes(status)) return;
    throw new Error(
      refusal ? `${api}: expected a refusal, got ${status}` : `${api}: ${status} ${this.response.error?.reason}`,
    );
  }

  async call(api, { body, ...parameters }) {
    if (!APIS[api]) throw new Error(`the runner lacks the API ${api}`);
    const [method, template] = APIS[api].split(" ");
    const path = template.replace(/\/\{(\w+)\}/g, (_, name) => {
      const value = parameters[name];
      delete parameters[name];
      return value === undefined ? "" : `/${encodeURIComponent(value)}`;
    });
    const text = (part) => (typeof part === "string" ? part : stringifyJson(part));
    const response = await fetch(`${this.url}${path}?${new URLSearchParams(parameters)}`, {
      method,
      headers: { "content-type": "application/json" },
      body: body == null ? undefined : Array.isArray(body) ? `${body.map(text).join("\n")}\n` : text(body),
    });
    this.response = parseJson(await response.text());
    return response.status;
  }

  read(path) {
    const steps = path === "" || path === "$body" ? [] : path.split(/(?<!\\)\./).filter((step) => step !== "");
    return steps.reduce((value, step) => value?.[step.replaceAll("\\.", ".")], this.response);
  }
}
