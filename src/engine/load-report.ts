import { quote } from "../errors.js";
import type { Remark } from "../ingest/batch.js";
import { wantOf } from "../ingest/encode-column.js";
import * as sign from "../ingest/evidence.js";
import { type LoadReport, theOption } from "../ingest/load-options.js";
import { FAULTS_SHOWN } from "../ingest/read-tasks.js";
import { type Reading, RULES_OUT } from "../ingest/readings.js";
import type { Field } from "../mapping/field.js";
import { sumOf } from "../memory/arrays.js";
import { setOwn } from "../schema.js";
import { type LoadFile, type LoadJob, placed } from "./load-job.js";
import type { ReadPiece } from "./load-segments.js";
import type { Types } from "./load-types.js";

const MAX_WARNINGS = 100;

interface Column {
  field: Field;
  evidence: sign.Evidence;
  reading: Reading;
  isNew: boolean;
}

/** The signs whose first value deserves a word, each with that word. */
function notable({ field, evidence, reading, isNew }: Column, { options }: LoadJob): [number, string][] {
  const { signs, typed, texts, placeholders } = evidence;
  const want = wantOf(field);
  if (want === "text") {
    if (!isNew || signs & (sign.MOSTLY_TEXT | sign.CODE) || typed < Math.max(1, texts)) return [];
    const kind = signs & sign.NUMBER ? "number" : "date";
    const advice = `so the column is text; a mapping as a ${kind === "date" ? kind : "double"} refuses such values instead`;
    if (signs & (sign.TEXT | sign.BOOLEAN)) return [[signs & sign.TEXT || sign.BOOLEAN, `is no ${kind}, ${advice}`]];
    if (signs & sign.NUMBER && signs & sign.DATE) return [[sign.DATE, `is no number, ${advice}`]];
    const other = "is spelled unlike the other values, so the column is text";
    return [
      [
        Object.values(sign.CURRENCIES).filter((currency) => signs & currency)[1] ?? 0,
        "is in a second currency, so the column is text",
      ],
      [RULES_OUT[reading.decimal], `${other}; see ${theOption("decimal")}`],
      [RULES_OUT[reading.dateOrder], `${other}; see ${theOption("dateOrder")}`],
      [signs & sign.NATIVE ? sign.INEXACT : 0, "fits no number type along with the rest, so the column is text"],
    ];
  }
  const assumed = want === "number" && !options.decimal && !(signs & (sign.NOT_COMMA | sign.NOT_POINT));
  const commas = `was read with a comma ${reading.decimal === "point" ? "between thousands" : "before decimals"}`;
  return [
    [want === "raw" ? 0 : sign.PLACEHOLDER, `was read as no value (${placeholders} like it in all)`],
    [assumed ? sign.DOUBTFUL_COMMA : 0, `${commas}; ${theOption("decimal")} changes that`],
    [sign.SHORT_YEAR, "has a two-digit year, which was put between 1969 and 2068"],
    [sign.BRACKETED, "was read as a negative number"],
    [sign.ROUNDED, "has more digits than a double keeps; a mapping as a keyword keeps them all"],
  ];
}

function columnRemarks(column: Column, job: LoadJob): Remark[] {
  return notable(column, job).flatMap(([flag, words]) => {
    const example = column.evidence.examples.get(flag);
    if (!example) return [];
    return { at: example.at, message: `${quote(example.text)} in column ${quote(column.field.name)} ${words}` };
  });
}

export async function reportOf(
  { files, types, pieces }: { files: readonly LoadFile[]; types: Types; pieces: readonly ReadPiece[] },
  job: LoadJob,
): Promise<LoadReport> {
  const fields: Record<string, string> = {};
  const warnings = [...job.warnings];
  let unshown = 0;
  for (const file of files) {
    const results = pieces.filter((piece) => piece.file === file).map(({ result }) => result);
    const remarks = [...file.outline.remarks];
    for (const [path, evidence] of file.evidence) {
      const field = types.after.leaf(path);
      const reading = types.readings.get(file)?.get(path);
      if (!field || !reading) continue;
      setOwn(fields, path, field.definition.type);
      remarks.push(...columnRemarks({ field, evidence, reading, isNew: !types.before.leaf(path) }, job));
    }
    const faults = results.flatMap((result) => result.faults).slice(0, FAULTS_SHOWN);
    remarks.push(...faults.map(({ at, message }) => ({ at, message: `${message} (skipped)` })));
    const more = sumOf(results, ({ skipped }) => skipped) - faults.length;
    if (more > 0) remarks.push({ at: -1, message: `skipped ${more} more malformed rows` });
    const rows = sumOf(results, ({ chunk }) => chunk?.docCount ?? 0);
    if (rows === 0) remarks.push({ at: -1, message: "has no rows" });
    if (rows === 1 && file.format === "json" && file.objects.size > 0)
      remarks.push({ at: -1, message: "is one object, and so one row; the objects inside it are not rows" });
    const shown = remarks.slice(0, Math.max(0, MAX_WARNINGS - warnings.length));
    unshown += remarks.length - shown.length;
    warnings.push(...(await placed(file, shown, job)));
  }
  if (unshown > 0) warnings.push(`and ${unshown} more warnings`);
  const rows = sumOf(pieces, ({ result }) => result.chunk?.docCount ?? 0);
  return { rows, skipped: sumOf(pieces, ({ result }) => result.skipped), fields, warnings };
}
