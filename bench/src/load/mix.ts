import { readFileSync } from "node:fs";
import { coreWorkloads } from "../workloads/core.js";
import type { LoadOptions } from "./options.js";

export interface MixEntry {
  name: string;
  weight: number;
  request: object;
}

function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

function readRequests(path: string): Map<string, object> {
  let parsed: unknown;
  try {
    parsed = JSON.parse(readFileSync(path, "utf8").replace(/^\uFEFF/, ""));
  } catch (error) {
    throw new Error(`cannot read the requests in ${path}: ${(error as Error).message}`);
  }
  if (isObject(parsed) && ["aggs", "aggregations", "query"].some((key) => key in parsed))
    return new Map([["request", parsed]]);
  const entries = typeof parsed === "object" ? Object.entries(parsed ?? {}) : [];
  if (entries.length === 0 || !entries.every(([, request]) => isObject(request)))
    throw new Error(`${path} must hold a search body, or an object or array of them`);
  return new Map(entries);
}

export function mixOf({ data, requests, mix }: LoadOptions): MixEntry[] {
  const own = coreWorkloads.filter(({ dataSet }) => dataSet.name === data);
  const known = requests ? readRequests(requests) : new Map(own.map(({ name, request }) => [name, request]));
  if (known.size === 0) throw new Error(`${JSON.stringify(data)} is no data set, and a file needs --requests`);
  const chosen = mix?.split(",").map((item) => item.split(":")) ?? [...known.keys()].map((name) => [name]);
  return chosen.map(([name, weight = "1"]) => {
    const request = known.get(name);
    if (!request) throw new Error(`--mix: ${JSON.stringify(name)} is not one of ${[...known.keys()].join(", ")}`);
    if (!(Number(weight) > 0 && Number.isFinite(Number(weight))))
      throw new Error(`--mix: the weight of ${JSON.stringify(name)} must be a number above 0`);
    return { name, weight: Number(weight), request: { size: 0, ...request } };
  });
}

export function draw<Entry extends MixEntry>(mix: readonly Entry[]): Entry {
  let left = Math.random() * mix.reduce((sum, { weight }) => sum + weight, 0);
  for (const entry of mix) {
    left -= entry.weight;
    if (left < 0) return entry;
  }
  return mix[0];
}
