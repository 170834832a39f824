import { illegalArgument, quote } from "../errors.js";

export const MAX_ID_LENGTH = 512;

/** Followed by a number, it is what hits show for a document without an `_id`. */
export const GENERATED_PREFIX = "_auto_";

const GENERATED = new RegExp(`^${GENERATED_PREFIX}\\d+$`);

/** A generated id is in no index, so a write or a query by it would miss its document in silence. */
export function refuseGenerated(id: unknown): void {
  if (typeof id !== "string" || id[0] !== "_" || !GENERATED.test(id)) return;
  throw illegalArgument(
    `${quote(id)} only labels a document that has no _id; to query, replace or delete a document by id, add it with its own`,
  );
}

/** An `_id` as the index keeps it. */
export function idText(id: unknown): string {
  const text = typeof id === "string" || typeof id === "bigint" || Number.isFinite(id) ? String(id) : "";
  if (text === "" || text.length > MAX_ID_LENGTH) {
    throw illegalArgument(`an _id is a number or a string of 1 to ${MAX_ID_LENGTH} characters, not ${quote(id)}`);
  }
  refuseGenerated(text);
  return text;
}
