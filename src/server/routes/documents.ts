import { setImmediate as nextTurn } from "node:timers/promises";
import * as v from "valibot";
import { illegalArgument, quote } from "../../errors.js";
import { check, choice, entriesOf, flag, isObject, onlyEntry, options, scalar, text } from "../../schema.js";
import { linesOf, objectIn } from "../body.js";
import { causeOf, invalid } from "../http-error.js";
import { type Call, type Json, type Route, route, switchParameter, withoutEffect } from "../route.js";
import { ACTIONS, type Write, Writer } from "../writes.js";
import { sourceFilter, sourceParameters } from "./search.js";

const writeParameters = {
  refresh: v.optional(choice(["", "true", "false", "wait_for"])),
  require_alias: switchParameter,
};

type WriteCall = Call<{ refresh?: string; require_alias?: boolean }>;

async function writeOne(
  { cluster, path, parameters, body, setStatus }: WriteCall,
  action: Write["action"],
): Promise<Json> {
  if (action !== "delete" && body.length === 0) throw invalid("the document is missing");
  const write = {
    action,
    index: path.index ?? "",
    id: path.id,
    requireAlias: parameters.require_alias,
    source: () => objectIn(body),
  };
  const { status, ...written } = await Writer.run(cluster, parameters.refresh, (writer) => writer.apply(write));
  setStatus(status);
  return written;
}

const actionSchema = options({
  _index: v.optional(text),
  _id: v.nullish(scalar),
  routing: v.nullish(scalar),
  require_alias: v.optional(flag),
  op_type: v.optional(choice(["index", "create"])),
  retry_on_conflict: v.optional(scalar),
});

/** Most actions name at most an index and an id, which takes no schema to see. */
function isPlain(meta: unknown): meta is v.InferOutput<typeof actionSchema> {
  return (
    isObject(meta) &&
    entriesOf(meta).every(([name, value]) => (name === "_index" || name === "_id") && typeof value === "string")
  );
}

function parseAction(line: string, number: number, { path, parameters }: WriteCall): Omit<Write, "source"> {
  const place = `line ${number}`;
  const [name, given] = onlyEntry(objectIn(line, place), place, "action");
  const action = ACTIONS.find((known) => known === name);
  if (!action) throw illegalArgument(`${place}: expected one of ${ACTIONS.join(", ")}, got ${quote(name)}`);
  const {
    _index: index = path.index,
    _id: id,
    require_alias,
    op_type,
  } = isPlain(given) ? given : check(actionSchema, given, place, "illegal_argument_exception");
  if (index === undefined) throw invalid(`${place}: the action names no index, and neither does the path`);
  return {
    action: action === "index" ? (op_type ?? action) : action,
    index,
    id,
    requireAlias: require_alias ?? parameters.require_alias,
  };
}

function documentIn(line: string, number: number): Json {
  if (line.trim() === "") throw invalid(`line ${number}: the document is missing`);
  return objectIn(line, `line ${number}`);
}

/** Lines between two turns of the event loop. */
const STRIDE = 2048;

/** A bad action refuses the whole request before anything is written, since the lines after it cannot be trusted. */
async function parseBulk(call: WriteCall): Promise<Write[]> {
  const writes: Write[] = [];
  const lines = linesOf(call.body);
  let last: [line: string, action: Omit<Write, "source">] | undefined;
  for (const [read, number] of lines) {
    const line = read();
    if (line.trim() === "") continue;
    if (line !== last?.[0]) last = [line, parseAction(line, number, call)];
    const { action, index, id, requireAlias } = last[1];
    const [source] = action === "delete" ? [() => ""] : (lines.next().value ?? []);
    if (source === undefined) throw illegalArgument(`line ${number}: no document follows the action`);
    if (writes.push({ action, index, id, requireAlias, source: () => documentIn(source(), number + 1) }) % STRIDE === 0)
      await nextTurn();
  }
  if (writes.length === 0) throw invalid("the body has no action");
  return writes;
}

async function bulk(call: WriteCall): Promise<Json> {
  const started = performance.now();
  const writes = await parseBulk(call);
  const items: Json[] = [];
  let errors = false;
  await Writer.run(call.cluster, call.parameters.refresh, async (writer) => {
    for (const write of writes) {
      try {
        items.push({ [write.action]: await writer.apply(write) });
      } catch (error) {
        const { status, ...cause } = causeOf(error);
        items.push({ [write.action]: { _index: write.index, _id: write.id ?? null, status, error: cause } });
        errors = true;
      }
      if (items.length % STRIDE === 0) await nextTurn();
    }
  });
  return { took: Math.round(performance.now() - started), errors, items };
}

export const DOCUMENT_ROUTES: Route[] = [
  route("POST PUT /_bulk /:index/_bulk", writeParameters, bulk),
  route(
    "POST PUT /:index/_doc /:index/_doc/:id",
    { ...writeParameters, op_type: v.optional(choice(["index", "create"]), "index") },
    (call) => writeOne(call, call.parameters.op_type),
  ),
  route("POST PUT /:index/_create/:id", writeParameters, (call) => writeOne(call, "create")),
  route("POST /:index/_update/:id", { ...writeParameters, retry_on_conflict: withoutEffect }, (call) =>
    writeOne(call, "update"),
  ),
  route("DELETE /:index/_doc/:id", writeParameters, (call) => writeOne(call, "delete")),
  route(
    "GET HEAD /:index/_doc/:id",
    { ...sourceParameters, realtime: switchParameter },
    async ({ cluster, path, parameters, setStatus }) => {
      const { index = "", id = "" } = path;
      const served = cluster.existing(index);
      const hit = await served.documents.get(id, sourceFilter(parameters));
      if (!hit) setStatus(404);
      return { _index: served.index.name, _id: id, found: hit !== undefined, _source: hit?.source };
    },
  ),
];
