import { escapeControls } from "../errors.js";

export function wholeNumber(value: number): string {
  return String(value).replace(/\B(?=(\d{3})+$)/g, ",");
}

/** A metric for the eye: two decimals, or more where it is small. */
export function roundedNumber(value: number): string {
  if (Number.isSafeInteger(value)) return wholeNumber(value);
  if (Math.abs(value) < 0.1 || Math.abs(value) >= 1e15) return value.toPrecision(3);
  return value.toFixed(2).replace(/\B(?=(\d{3})+\.)/g, ",");
}

const STYLES = { bold: [1, 22], dim: [2, 22], cyan: [36, 39] };
type Style = keyof typeof STYLES;

export function styled(text: string, style: Style | undefined): string {
  const wanted = style && text !== "" && process.stdout.isTTY && !process.env.NO_COLOR && process.env.TERM !== "dumb";
  return wanted ? `\x1b[${STYLES[style][0]}m${text}\x1b[${STYLES[style][1]}m` : text;
}

export interface TableColumn {
  title: string;
  cells: string[];
  right?: boolean;
  style?: Style;
}

/** Aligns columns by their width on a terminal. Control characters are escaped, since cells come from the data. */
export async function table(columns: readonly TableColumn[]): Promise<string> {
  const texts = columns.map(({ title, cells }) => [title, ...cells].map(escapeControls));
  const isNarrow = (text: string): boolean => /^[ -~\u2500-\u258f…]*$/.test(text);
  // Loading the tables of character widths takes longer than most queries.
  const measure = texts.flat().every(isNarrow) ? undefined : (await import("string-width")).default;
  const widthOf = (text: string): number => (isNarrow(text) || !measure ? text.length : measure(text));
  const padded = texts.map((cells, c) => {
    const widths = cells.map(widthOf);
    const widest = widths.reduce((most, width) => Math.max(most, width));
    return cells.map((cell, row) => {
      const [text, space] = [styled(cell, row === 0 ? "bold" : columns[c].style), " ".repeat(widest - widths[row])];
      return columns[c].right ? space + text : text + space;
    });
  });
  return padded[0]
    .map(
      (_, row) =>
        `${padded
          .map((cells) => cells[row])
          .join("  ")
          .trimEnd()}\n`,
    )
    .join("");
}

/** Text that a spreadsheet would run as a formula gets a leading apostrophe. Numbers are left alone. */
function csvCell(value: unknown): string {
  if (typeof value !== "string") return String(value ?? "");
  const isFormula = /^(\s*[=+\-@＝＋－＠]|[\t\r])/.test(value) && !/^-\d+(\.\d+)?$/.test(value);
  const text = `${isFormula ? "'" : ""}${process.stdout.isTTY ? escapeControls(value) : value}`;
  return /[",;\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

export function csv(rows: readonly (readonly unknown[])[]): string {
  return rows.map((row) => `${row.map(csvCell).join(",")}\n`).join("");
}
