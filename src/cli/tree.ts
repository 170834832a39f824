import type { Outline } from "./outline.js";
import { csv, roundedNumber, type TableColumn, table, wholeNumber } from "./text.js";

const BAR_WIDTH = 16;
const EIGHTHS = ["", "▏", "▎", "▍", "▌", "▋", "▊", "▉"];
const MAX_KEY_LENGTH = 60;

interface Line {
  label: string;
  count?: number;
  /** Of its parent's documents. */
  share?: number;
  /** Of its largest sibling's. */
  bar?: number;
  metrics?: Map<string, unknown>;
}

function keyText(key: Outline["key"]): string {
  const characters = [...String(key)];
  if (characters.length === 0) return '""';
  return characters.length > MAX_KEY_LENGTH ? `${characters.slice(0, MAX_KEY_LENGTH - 1).join("")}…` : String(key);
}

function linesBelow({ groups, count: total }: Outline, indent: string | undefined, lines: Line[]): void {
  const branch = (outer: string | undefined, isLast: boolean): [own: string, inner: string] =>
    outer === undefined ? ["", ""] : [outer + (isLast ? "└─ " : "├─ "), outer + (isLast ? "   " : "│  ")];
  for (const [g, { name, buckets, others }] of groups.entries()) {
    const isLastGroup = g === groups.length - 1;
    const hasHeading = groups.length > 1 && !(buckets.length === 1 && buckets[0].key === name);
    const [heading, inside] = hasHeading ? branch(indent, isLastGroup) : ["", indent];
    if (hasHeading) lines.push({ label: `${heading}${name}:` });
    const largest = buckets.reduce((most, { count }) => Math.max(most, count), 1);
    for (const [b, bucket] of buckets.entries()) {
      const [own, inner] = branch(inside, b === buckets.length - 1 && others === 0 && (hasHeading || isLastGroup));
      const { key, count, metrics } = bucket;
      lines.push({
        label: own + keyText(key),
        count,
        share: count / total,
        bar: count / largest,
        metrics: new Map(metrics),
      });
      linesBelow(bucket, inner, lines);
    }
    if (others > 0) lines.push({ label: `${branch(inside, true)[0]}(others)`, count: others, share: others / total });
  }
}

function barOf(share: number = 0): string {
  const eighths = Math.round(share * BAR_WIDTH * 8);
  return "█".repeat(eighths >> 3) + EIGHTHS[eighths % 8];
}

function levelNames({ groups }: Outline): string[] {
  return groups.length === 1
    ? [groups[0].name, ...(groups[0].buckets.length > 0 ? levelNames(groups[0].buckets[0]) : [])]
    : [];
}

/** An aligned tree of buckets, with counts, shares, bars and metrics. */
export function treeText(top: Outline): Promise<string> {
  const lines: Line[] =
    top.metrics.length > 0 || top.groups.length === 0
      ? [{ label: "(all)", count: top.count, metrics: new Map(top.metrics) }]
      : [];
  linesBelow(top, undefined, lines);
  const column = (
    title: string,
    cell: (line: Line) => string,
    rest: Partial<TableColumn> = { right: true },
  ): TableColumn => ({ title, cells: lines.map(cell), ...rest });
  const shown = (value: unknown): string =>
    typeof value === "number" ? roundedNumber(value) : value === null ? "-" : String(value ?? "");
  const metrics = new Set(lines.flatMap((line) => [...(line.metrics?.keys() ?? [])]));
  return table([
    column(levelNames(top).join(" > "), ({ label }) => label, {}),
    column("count", ({ count }) => (count === undefined ? "" : wholeNumber(count))),
    column("share", ({ share = NaN }) => (Number.isFinite(share) ? `${(share * 100).toFixed(1)}%` : ""), {
      right: true,
      style: "dim",
    }),
    column("", ({ bar }) => barOf(bar), { style: "cyan" }),
    ...[...metrics].map((name) => column(name, (line) => shown(line.metrics?.get(name)))),
  ]);
}

/** A row for each innermost bucket, with its keys, its count and its metrics. An outer bucket's metrics go under its name. */
export function treeCsv(top: Outline): string {
  const keyColumns = new Set<string>();
  const metricColumns = new Set<string>();
  const rows: { keys: Map<string, unknown>; count: number; metrics: Map<string, unknown> }[] = [];
  const visit = (outline: Outline, keys: Map<string, unknown>, outer: Outline["metrics"], name: string): void => {
    const inner = outline.groups.filter(({ buckets }) => buckets.length > 0);
    const prefix = outline.groups.length > 0 && name !== "" ? `${name}.` : "";
    const metrics = [
      ...outer,
      ...outline.metrics.map(([metric, value]): [string, unknown] => [prefix + metric, value]),
    ];
    for (const [metric] of metrics) metricColumns.add(metric);
    if (inner.length === 0 && (name !== "" || outline.groups.length === 0))
      rows.push({ keys, count: outline.count, metrics: new Map(metrics) });
    for (const group of outline.groups) {
      const column = keys.has(group.name) ? `${name}>${group.name}` : group.name;
      keyColumns.add(column);
      for (const bucket of group.buckets) visit(bucket, new Map(keys).set(column, bucket.key), metrics, column);
    }
  };
  visit(top, new Map(), [], "");
  const cells = rows.map(({ keys, count, metrics }) => [
    ...[...keyColumns].map((each) => keys.get(each)),
    count,
    ...[...metricColumns].map((each) => metrics.get(each)),
  ]);
  return csv([[...keyColumns, "doc_count", ...metricColumns], ...cells]);
}
