import Table from "cli-table3";

const ABSENT = "–";

/** Three significant digits, or all the digits before the point. */
export function figure(value: number | undefined, unit = ""): string {
  if (value === undefined) return ABSENT;
  return (value >= 99.95 ? Math.round(value).toLocaleString("en-US") : value.toPrecision(3)) + unit;
}

export function printTable(title: string, head: string[], rows: string[][]): void {
  if (rows.length === 0) return;
  const colAligns = head.map((_, i) => (i === 0 ? "left" : "right"));
  const table = new Table({ head, colAligns, style: { head: [], border: [], compact: true } });
  table.push(...rows);
  console.log(`\n${title}\n${table}`);
}

export function progress(...lines: string[]): void {
  console.error(lines.join("\n"));
}
