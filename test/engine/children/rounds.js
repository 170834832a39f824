// A history that a test can check from one number: round r replaces a third of the documents, and adds a marker.
export const DOCS = 300;

export async function writeRound(index, round, padding = 0) {
  const docs = [];
  for (let id = round % 3; id < DOCS; id += 3) docs.push({ _id: id, k: `round ${round}` });
  const pad = Array.from({ length: padding }, () => Math.random());
  await index.add([...docs, { _id: `marker ${round}`, k: `marker ${round}`, pad, [`field${round % 50}`]: 1 }]);
  await index.delete(`marker ${round - 1}`);
}

export function countsAfter(round) {
  const rounds = [round, round - 1, round - 2].filter((each) => each >= 0);
  return { ...Object.fromEntries(rounds.map((each) => [`round ${each}`, DOCS / 3])), [`marker ${round}`]: 1 };
}

export async function readRound(index) {
  const { aggregations } = await index.search({ size: 0, aggs: { k: { terms: { field: "k", size: 100 } } } });
  const counts = Object.fromEntries(aggregations.k.buckets.map(({ key, doc_count }) => [key, doc_count]));
  const marker = Object.keys(counts).find((key) => key.startsWith("marker"));
  return { round: marker ? Number(marker.split(" ")[1]) : -1, counts };
}

export const say = (value) => process.stdout.write(`${JSON.stringify(value)}\n`);
