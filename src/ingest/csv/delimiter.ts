import { quote } from "../../errors.js";
import { badFile } from "../input-file.js";
import { theOption } from "../load-options.js";
import { numberSigns } from "../text/spelled-numbers.js";
import { LF, type TextWindow } from "../text/text-pieces.js";
import { isBlank, reachOf, type SampleRow, sampleRows } from "./sample.js";

const CANDIDATES = ["\t", ",", ";", "|"];

/** The share of the rows that have the commonest number of cells, of two or more. */
function regularity(rows: readonly SampleRow[]): number {
  const counts = new Map<number, number>();
  for (const row of rows) {
    for (const width of new Set([row.cells.length, reachOf(row)])) {
      if (width > 1) counts.set(width, (counts.get(width) ?? 0) + 1);
    }
  }
  return Math.max(0, ...counts.values()) / Math.max(1, rows.length);
}

/** Whether cells that still hold the other delimiter are numbers, so that it is a decimal or thousands mark. */
function keepsNumbers(rows: readonly SampleRow[], other: string): boolean {
  const cells = rows.slice(1).flatMap((row) => row.cells.filter((cell) => cell.includes(other)));
  return cells.length > 0 && cells.every((cell) => numberSigns(cell) !== 0);
}

/** The byte that splits a text's rows most evenly, or LF if it has one column. */
export function detectDelimiter(name: string, text: Pick<TextWindow, "bytes" | "isLast">, quotes: boolean): number {
  const trials = CANDIDATES.filter((character) => text.bytes.includes(character)).map((character) => {
    const rows = sampleRows(text, { delimiter: character.charCodeAt(0), quotes }).filter((row) => !isBlank(row));
    return { character, rows, score: regularity(rows), splitsFirst: (rows[0]?.cells.length ?? 0) > 1 };
  });
  // Unless it splits the first row, a delimiter has to split most of the others, and into more than a number's halves.
  const lines = sampleRows(text, { delimiter: LF, quotes }).filter((row) => !isBlank(row));
  const isOneNumber = lines.length > 1 && keepsNumbers(lines, ",");
  const fitting = trials
    .filter(({ character, rows, score, splitsFirst }) => {
      const split = rows.filter(({ cells }) => cells.length > 1).length;
      return (
        score > 0 && (splitsFirst || (split > 1 && split * 2 >= rows.length && !(character === "," && isOneNumber)))
      );
    })
    .sort((a, b) => b.score - a.score);
  const [best, second] = fitting;
  if (!best) return LF;
  if (best.score !== second?.score || best.character === "\t") return best.character.charCodeAt(0);
  if (keepsNumbers(second.rows, best.character)) return second.character.charCodeAt(0);
  const [wider, narrower] = [best, second].sort((a, b) => b.rows[0].cells.length - a.rows[0].cells.length);
  if (wider.rows[0].cells.length > narrower.rows[0].cells.length) return wider.character.charCodeAt(0);
  const both = `${quote(best.character)} and ${quote(second.character)}`;
  throw badFile(name, `${both} both split its rows evenly; set ${theOption("delimiter")}`);
}
