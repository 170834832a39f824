import yaml from "js-yaml";

const VERSION = "3.4.0";
const FEATURES = [
  "allowed_warnings",
  "warnings",
  "headers",
  "node_selector",
  "contains",
  "close_to",
  "spi_on_classpath_jdk9",
];

const longInteger = new yaml.Type("tag:yaml.org,2002:int", {
  kind: "scalar",
  resolve: (text) => /^[-+]?\d+$/.test(text ?? ""),
  construct: (text) => (Number.isSafeInteger(Number(text)) ? Number(text) : BigInt(text)),
});
const schema = yaml.CORE_SCHEMA.extend({ implicit: [longInteger] });

export function parseSuite(text) {
  const sections = yaml
    .loadAll(text, null, { schema, json: true })
    .flatMap((document) => Object.entries(document ?? {}));
  const special = (name) => sections.find(([title]) => title === name)?.[1] ?? [];
  return {
    setup: special("setup"),
    teardown: special("teardown"),
    tests: sections.filter(([title]) => title !== "setup" && title !== "teardown"),
  };
}

/** Whether our version is in a range such as " - 2.7.99". */
export function inRange(ranges) {
  const atMost = (left, right) => left.localeCompare(right, "en", { numeric: true }) <= 0;
  return ranges.split(",").some((range) => {
    const [low, high] = range.split("-").map((end) => end.trim());
    return low === "all" || ((!low || atMost(low, VERSION)) && (!high || atMost(VERSION, high)));
  });
}

export function applies(steps) {
  return steps.every(
    ({ skip }) =>
      !skip ||
      ((!skip.version || !inRange(skip.version)) &&
        [skip.features ?? []].flat().every((feature) => FEATURES.includes(feature))),
  );
}
