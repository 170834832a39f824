import { MAX_MILLIS } from "../../values/calendar.js";
import { exactDate } from "../text/cell-values.js";
import { bytesText, instantOf, type Meaning, numberOf, type Raw } from "./meaning.js";

/** A raw value as a document would hold it. It means what it would in a column of its own. */
export function plainValue(given: Raw, meaning: Meaning): unknown {
  const raw = meaning.decode ? meaning.decode(given) : given;
  if (meaning.kind === "text") return raw instanceof Uint8Array ? bytesText(raw) : String(raw);
  if (meaning.kind === "boolean") return Boolean(raw);
  if (meaning.kind !== "date") return numberOf(raw, meaning);
  const instant = instantOf(raw, meaning.nanosPerUnit);
  if (!instant) return null;
  if (Math.abs(instant.millis) > MAX_MILLIS) throw new Error("a date lies more than 100,000,000 days from 1970");
  return exactDate(instant);
}
