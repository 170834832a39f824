import { located, quote, TermwiseError } from "../errors.js";
import type { Remark } from "../ingest/batch.js";
import { wantOf } from "../ingest/encode-column.js";
import { DOUBTFUL_COMMA, DOUBTFUL_DATE, DOUBTFUL_POINT, type Evidence } from "../ingest/evidence.js";
import { theOption } from "../ingest/load-options.js";
import { addInferred } from "../ingest/read-tasks.js";
import { commonType, decideReadings, type Reading, readAlike } from "../ingest/readings.js";
import type { Field } from "../mapping/field.js";
import { IndexMappings } from "../mapping/index-mappings.js";
import type { MappingData } from "../mapping/parse-mappings.js";
import { type LoadFile, type LoadJob, placed } from "./load-job.js";
import { lossOf } from "./load-losses.js";
import type { ReadPiece, Settled } from "./load-segments.js";

/** What the whole input says of its columns. */
export interface Types {
  readings: Settled;
  before: IndexMappings;
  after: IndexMappings;
  /** The fields that are new or wider. */
  added: MappingData;
}

function doubtOf(field: Field, { doubts }: Reading, { examples }: Evidence): Remark | undefined {
  const wants = [field, ...field.subFields].map(wantOf);
  const number = examples.get(DOUBTFUL_COMMA) ?? examples.get(DOUBTFUL_POINT);
  const date = examples.get(DOUBTFUL_DATE);
  const where = `in column ${quote(field.name)}`;
  if (doubts.decimal && number && wants.includes("number")) {
    const advice = `set ${theOption("decimal")} to point or comma`;
    return { at: number.at, message: `${quote(number.text)} ${where} may have decimals or thousands; ${advice}` };
  }
  if (doubts.dateOrder && date && (wants.includes("date") || wants.includes("nanos"))) {
    const advice = `set ${theOption("dateOrder")} to dmy, mdy or ymd`;
    return { at: date.at, message: `${quote(date.text)} ${where} does not tell the day from the month; ${advice}` };
  }
  return undefined;
}

/** Each file keeps its own conventions, and a column has one type in them all. */
function decideAll(files: readonly LoadFile[]): { readings: Settled; columns: Map<string, Reading> } {
  const everywhere = new Map<string, number>();
  for (const { evidence } of files) {
    for (const [path, { signs }] of evidence) everywhere.set(path, signs | (everywhere.get(path) ?? 0));
  }
  const readings = new Map(
    files.map((file) => {
      const signs = new Map([...file.evidence].map(([path, evidence]) => [path, evidence.signs]));
      return [file, decideReadings(signs, file.habits, everywhere)];
    }),
  );
  const columns = new Map<string, Reading>();
  for (const path of everywhere.keys()) {
    const each = files.flatMap((file) => readings.get(file)?.get(path) ?? []);
    const signs = files.flatMap(({ evidence }) => evidence.get(path)?.signs ?? []);
    const common = { type: commonType(each, signs), hasFraction: each.some(({ hasFraction }) => hasFraction) };
    for (const reading of each) Object.assign(reading, common);
    columns.set(path, each[0]);
  }
  return { readings, columns };
}

/** Decides the types once every row has been seen, or throws where the input leaves a real doubt. */
export async function settleTypes(files: readonly LoadFile[], job: LoadJob): Promise<Types> {
  const { readings, columns } = decideAll(files);
  const before = IndexMappings.of(job.mappings);
  const after = IndexMappings.of(job.mappings);
  try {
    addInferred(after, new Set(files.flatMap(({ objects }) => [...objects])), columns);
    const both = [...columns].find(([path, { type }]) => type && after.object(path) && !before.object(path));
    if (both) throw new TermwiseError("parse_exception", `field ${quote(both[0])} has both objects and plain values`);
  } catch (error) {
    throw located(files.length === 1 ? files[0].file.name : "the input", error, "document_parsing_exception");
  }
  for (const file of files) {
    for (const [path, evidence] of file.evidence) {
      const field = after.leaf(path);
      const reading = readings.get(file)?.get(path);
      if (!field || !reading) continue;
      const doubt =
        doubtOf(field, reading, evidence) ?? lossOf({ before: before.leaf(path), after: field }, evidence, job);
      if (doubt) throw new TermwiseError("parse_exception", (await placed(file, [doubt], job))[0]);
    }
  }
  const { objects, leaves } = after.toData();
  const added = {
    root: {},
    objects: objects.filter(([path]) => !before.object(path)),
    leaves: leaves.filter(([path, { type }]) => before.leaf(path)?.definition.type !== type),
  };
  return { readings, before, after, added };
}

/** Whether a piece would come out differently under the final types. A double field takes stored integers as they are. */
export function isStale({ file, result }: ReadPiece, { readings, before, after }: Types): boolean {
  return [...result.readings].some(([path, used]) => {
    const final = readings.get(file)?.get(path);
    const field = after.leaf(path);
    if (!final || !field || used.type === undefined) return false;
    const sameType = used.type === final.type || (used.type === "long" && final.type === "double");
    if (!sameType && !before.leaf(path)) return true;
    const isText = [field, ...field.subFields].every((each) => wantOf(each) === "text");
    return !isText && !readAlike(result.evidence.get(path)?.signs ?? 0, used, final);
  });
}
