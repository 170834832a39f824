import * as Plot from "@observablehq/plot";
import { parseHTML } from "linkedom";
import { figure } from "./format.js";
import type { QueryResults } from "./query-results.js";
import type { Results } from "./results.js";

interface Bar {
  name: string;
  ratio: number;
  label: string;
}

const COLOURS = { win: "#2f6fb3", loss: "#c9400f", text: "#1f2328", note: "#59636e", paper: "#ffffff" };
const WIDTH = 820;
const ROW_HEIGHT = 22;
const MARGINS = { marginTop: 68, marginRight: 24, marginBottom: 48, marginLeft: 140 };
/** The share of the axis that is added past the longest bar, for its label. */
const LABEL_ROOM = 0.28;
const TITLE = "The fastest peer's time over termwise's";

const isLoss = ({ ratio }: Bar): boolean => ratio < 1;
const colourOf = (bar: Bar): string => (isLoss(bar) ? COLOURS.loss : COLOURS.win);

function barsOf({ scenarios }: Results): Bar[] {
  const workloads = (scenarios?.queries as QueryResults | undefined)?.workloads ?? [];
  return workloads
    .flatMap(({ name, fastestPeer, ratios: { fastest: ratio } }): Bar[] =>
      ratio ? [{ name, ratio, label: `${figure(ratio, "×")} ${fastestPeer}${ratio < 1 ? " (loss)" : ""}` }] : [],
    )
    .sort((a, b) => b.ratio - a.ratio);
}

function domainOf(bars: Bar[]): [number, number] {
  const ratios = bars.map(({ ratio }) => ratio);
  const [least, most] = [Math.min(0.5, 0.9 * Math.min(...ratios)), Math.max(2, ...ratios)];
  return [least, most * (most / least) ** LABEL_ROOM];
}

/** 1, 2 and 5 times each power of ten. */
function ticksIn([least, most]: [number, number]): number[] {
  const ticks: number[] = [];
  for (let power = Math.floor(Math.log10(least)); 10 ** power <= most; power++)
    ticks.push(...[1, 2, 5].map((digit) => Number(`${digit}e${power}`)));
  return ticks.filter((tick) => tick >= least && tick <= most);
}

function conditionsOf({ machine, versions, options }: Results): string {
  const software = Object.entries(versions).map((entry) => entry.join(" "));
  return `${machine.cpu}, threads ${options.threads}, scale ${options.scale}\n${software.join(", ")}`;
}

/** A self-contained SVG with a bar for each query workload. */
export function chartOf(results: Results): string {
  const bars = barsOf(results);
  if (bars.length === 0) throw new Error("no query workload was timed for both termwise and a peer");
  const domain = domainOf(bars);
  const ticks = ticksIn(domain);
  const heading = { frameAnchor: "top-left", dx: 16 - MARGINS.marginLeft } as const;
  const { document } = parseHTML("<!doctype html><html><body></body></html>");
  const svg = Plot.plot({
    document,
    ...MARGINS,
    width: WIDTH,
    height: MARGINS.marginTop + bars.length * ROW_HEIGHT + MARGINS.marginBottom,
    ariaLabel: TITLE,
    x: { type: "log", domain },
    y: { domain: bars.map(({ name }) => name), label: null, tickSize: 0, padding: 0.25 },
    marks: [
      Plot.text([TITLE], { ...heading, dy: -56, fontSize: 15, fontWeight: "bold" }),
      Plot.text([conditionsOf(results)], { ...heading, dy: -35, fontSize: 11, lineHeight: 1.2, fill: COLOURS.note }),
      Plot.gridX(ticks),
      Plot.axisX(ticks, {
        // With `tickFormat`, Plot would leave some ticks of a log scale unlabelled.
        text: (tick: number): string => `${tick}×`,
        label: "Log scale: to the right of 1×, termwise is faster",
        labelAnchor: "center",
        labelArrow: "none",
        labelOffset: 38,
      }),
      Plot.barX(bars, { x1: 1, x2: "ratio", y: "name", fill: colourOf }),
      Plot.ruleX([1], { strokeWidth: 1.5 }),
      // A loss's bar points left, which leaves room for its label to the right of the line.
      Plot.text(bars, {
        x: ({ ratio }: Bar): number => Math.max(1, ratio),
        y: "name",
        text: "label",
        textAnchor: "start",
        dx: 6,
        fill: (bar: Bar): string => (isLoss(bar) ? COLOURS.loss : COLOURS.text),
      }),
    ],
  });
  // Its own colours and background keep it legible on a dark page.
  const attributes = {
    xmlns: "http://www.w3.org/2000/svg",
    color: COLOURS.text,
    "font-size": "12",
    "font-family": "Helvetica, Arial, sans-serif",
  };
  for (const [name, value] of Object.entries(attributes)) svg.setAttribute(name, value);
  const paper = document.createElementNS(attributes.xmlns, "rect");
  for (const [name, value] of Object.entries({ width: "100%", height: "100%", fill: COLOURS.paper }))
    paper.setAttribute(name, value);
  // Plot's style sheet is for a chart inside a page.
  svg.querySelector("style")?.remove();
  svg.prepend(paper);
  return `${svg.outerHTML}\n`;
}
