import { illegalArgument, quote } from "../errors.js";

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
