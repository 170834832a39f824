import { illegalArgument, quote } from "../errors.js";
import { refuseGenerated } from "../mapping/generated-id.js";

export const MAX_ID_LENGTH = 512;

/** An `_id` as the index keeps it. */
export function idText(id: unknown): string {
  const text = typeof id === "string" || typeof id === "bigint" || Number.isFinite(id) ? String(id) : "";
  if (text === "" || text.length > MAX_ID_LENGTH) {
    throw illegalArgument(`an _id is a number or a string of 1 to ${MAX_ID_LENGTH} characters, not ${quote(id)}`);
  }
  refuseGenerated(text);
  return text;
}
