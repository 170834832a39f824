import { quote } from "../../errors.js";
import { DATE, NUMBER, PLACEHOLDER } from "../evidence.js";
import { signsOfText } from "../text/cell-values.js";
import { CELL } from "../text/cells.js";
import { isBlank, reachOf, type SampleRow } from "./sample.js";

const MAX_TITLE_ROWS = 30;
const ROWS_COMPARED = 20;

function kindOf(cell: string | undefined): number {
  return signsOfText(cell ?? "", CELL) & (NUMBER | DATE | PLACEHOLDER);
}

/** The columns in which the rows below one hold numbers or dates alone, each with its kind. */
function typedColumns(rows: readonly SampleRow[], above: number): [column: number, kind: number][] {
  const body = rows.slice(above + 1, above + 1 + ROWS_COMPARED);
  return rows[above].cells.flatMap((_, column): [number, number][] => {
    const cells = body.map(({ cells }) => cells[column]).filter((cell) => cell && kindOf(cell) !== PLACEHOLDER);
    const kind = [NUMBER, DATE].find(
      (each) => cells.filter((cell) => kindOf(cell) === each).length > cells.length * 0.7,
    );
    return kind ? [[column, kind]] : [];
  });
}

/** Whether a row has words above all the columns of numbers and dates, and there are some. */
function namesValues(rows: readonly SampleRow[], index: number): boolean {
  const typed = typedColumns(rows, index).map(([column]) => rows[index].cells[column]);
  return typed.some((cell) => cell !== "") && typed.every((cell) => kindOf(cell) === 0);
}

/** Whether some row above one has a value where the rows below have theirs, so that the table began earlier. */
function followsData(rows: readonly SampleRow[], index: number): boolean {
  const typed = typedColumns(rows, index);
  const above = rows.slice(0, index);
  return above.some(({ cells }) => typed.some(([column, kind]) => kindOf(cells[column]) === kind));
}

/** The index of the header: the first row, unless that is a title or a note above a table. */
export function findHeader(rows: readonly SampleRow[]): number {
  const first = rows.findIndex((row) => !isBlank(row));
  if (first < 0) return first;
  const belowComments = rows.findIndex((row) => !isBlank(row) && !row.cells[0]?.startsWith("#"));
  if (belowComments > first && namesValues(rows, belowComments)) return belowComments;
  let header = first;
  let widest = rows[first].filled;
  let reach = reachOf(rows[first]);
  const isComplete = namesValues(rows, first) && rows.slice(first).every((row) => reachOf(row) <= reach);
  for (let index = first + 1; index < Math.min(rows.length, first + MAX_TITLE_ROWS); index++) {
    const row = rows[index];
    if (isBlank(row) || row.fault) continue;
    const isWider = row.filled > widest && reachOf(row) > reach;
    const followsGap = isBlank(rows[index - 1]);
    const next = rows.slice(index + 1).find((later) => !isBlank(later));
    const leadsTable = next === undefined || next.cells.length >= reachOf(row) || next.filled > widest;
    if (isWider && leadsTable) {
      const isFirstWide = header === first && (widest === 1 || followsGap);
      if (isFirstWide || (namesValues(rows, index) && !followsData(rows, index))) header = index;
    } else if (followsGap && !isComplete && header === first && row.filled >= widest && namesValues(rows, index)) {
      header = index;
    }
    widest = Math.max(widest, row.filled);
    reach = Math.max(reach, reachOf(row));
  }
  return header;
}

/** A cell that shows the supposed header to be a row of data. Years and 0, 1, 2 are common names of columns. */
export function dataInHeader(rows: readonly SampleRow[], header: number): string | undefined {
  const { cells } = rows[header];
  const typed = typedColumns(rows, header).filter(([column]) => cells[column] !== "");
  if (typed.length === 0 || typed.some(([column, kind]) => kindOf(cells[column]) !== kind)) return undefined;
  const values = typed.map(([column]) => cells[column]);
  const areYears = values.every((cell) => /^(19|20)\d\d$/.test(cell));
  const areCounted = values.length > 2 && values.every((cell, i) => Number(cell) === Number(values[0]) + i);
  return areYears || (areCounted && values.length < cells.length) ? undefined : values[0];
}

const UNIT = /^([([].{1,20}[)\]]|[$€£¥%]|°[CF])$/;

/** Whether the row under the header has the units of the columns: words above numbers, and nothing above words. */
export function hasUnits(rows: readonly SampleRow[], header: number): boolean {
  const row = rows[header + 1];
  if (!row || row.filled === 0 || row.cells.some((cell) => cell !== "-" && kindOf(cell) !== 0)) return false;
  const typed = new Set(typedColumns(rows, header + 1).map(([column]) => column));
  const fits = (cell: string, column: number): boolean =>
    cell === "" || UNIT.test(cell) || (typed.has(column) && cell.length <= 12);
  const isMarked = row.cells.some((cell) => UNIT.test(cell));
  return (
    typed.size > 0 &&
    row.cells.every(fits) &&
    (isMarked || row.cells.filter((cell) => cell !== "" && cell !== "-").length > 1)
  );
}

/** Gives each column a name of its own. `renamed` hears of repeated ones. */
export function nameColumns(given: readonly string[], renamed: (message: string) => void): string[] {
  const taken = new Set(given);
  const used = new Set<string>();
  return given.map((name, column) => {
    const base = name || `column${column + 1}`;
    let unique = base;
    for (let copy = 2; used.has(unique) || (unique !== name && taken.has(unique)); copy++) unique = `${base}_${copy}`;
    if (name && unique !== name)
      renamed(`column ${column + 1} repeats the name ${quote(name)}, and is called ${quote(unique)}`);
    used.add(unique);
    return unique;
  });
}

const TOTAL =
  /^((grand |sub)?totals?|totale?s?|totaal|total g[ée]n[ée]ral|sum|summe|summa|somme|suma|gesamt(summe|ergebnis)?|insgesamt|razem|итого|всего|合计|合計|总计|總計|総計|합계)\s*:?$/iu;

/** Whether a row is a label such as "Total" with nothing but numbers beside it. */
export function isTotals({ cells }: SampleRow): boolean {
  const filled = cells.filter((cell) => cell !== "");
  const words = filled.filter((cell) => !(kindOf(cell) & (NUMBER | PLACEHOLDER)));
  return filled.length > 1 && words.length === 1 && TOTAL.test(words[0]);
}

/**
 * Whether a last row that is not plainly one of totals may be: its label only begins like one, or it has numbers alone
 * where every row of the sample has a word.
 */
export function mayBeTotals({ cells }: SampleRow, sample: readonly SampleRow[]): boolean {
  const words = cells.filter((cell) => cell !== "" && !(kindOf(cell) & (NUMBER | PLACEHOLDER)));
  if (!cells.some((cell) => kindOf(cell) === NUMBER) || words.length > 1 || sample.length < 2) return false;
  const isLabel = (cell: string | undefined): boolean => TOTAL.test(cell?.split(/[\s(:]+/, 1)[0] ?? "");
  if (words.length === 1) return isLabel(words[0]) && !sample.some((row) => row.cells.some(isLabel));
  const hasWords = (column: number): boolean =>
    sample.every((row) => row.cells[column] && kindOf(row.cells[column]) !== NUMBER);
  return cells[0] === "" && hasWords(0);
}
