import { fileURLToPath } from "node:url";
import type { DataSet, FileData, GeneratedData } from "./data-set.js";
import * as generate from "./generate.js";

const { keywordLists, keywords, numbers, seeded, uniform } = generate;

const MILLION = 1_000_000;
export const STATUSES = 8;

const scaled = (docs: number, scale: number): number => Math.ceil(docs * scale);

function tagged(name: string, distribution: generate.Distribution): DataSet {
  return {
    name,
    fields: { kw: "keyword", g: "integer" },
    create(scale: number): GeneratedData {
      const docs = scaled(MILLION, scale);
      const random = seeded(1);
      const kw = keywordLists(random, { docs, cardinality: MILLION, maxPerDoc: 10, distribution });
      return { docs, columns: { kw, g: numbers(new Uint8Array(docs), () => uniform(random, 100)) } };
    },
  };
}

export const tags: DataSet = tagged("tags", uniform);
export const skewed: DataSet = tagged("skewed", generate.skewed);

export const logs: DataSet = {
  name: "logs",
  fields: { status: "keyword", host: "keyword", usr: "keyword", bytes: "integer", lat: "double", ts: "date" },
  create(scale: number): GeneratedData {
    const docs = scaled(10 * MILLION, scale);
    const random = seeded(2);
    // The 29 days from here hold New York's change to daylight saving time.
    const start = Date.UTC(2024, 2, 1);
    const columns = {
      status: keywords(docs, STATUSES, () => uniform(random, STATUSES)),
      host: keywords(docs, 1000, () => uniform(random, 1000)),
      usr: keywords(docs, MILLION, () => generate.skewed(random, MILLION)),
      bytes: numbers(new Int32Array(docs), () => uniform(random, 100_000)),
      lat: numbers(new Float64Array(docs), () => -100 * Math.log(1 - random())),
      ts: numbers(new Float64Array(docs), (doc) => start + 250 * doc),
    };
    return { docs, columns };
  },
};

/** The top 100 products of each region and shelf hold about a third of the documents: a million ids. */
export const orders: DataSet = {
  name: "orders",
  fields: { region: "keyword", shelf: "keyword", product: "keyword", id: "keyword" },
  create(scale: number): GeneratedData {
    const docs = scaled(3 * MILLION, scale);
    const random = seeded(3);
    const columns = {
      region: keywords(docs, 10, () => uniform(random, 10)),
      shelf: keywords(docs, 30, () => uniform(random, 30)),
      product: keywords(docs, 350, () => uniform(random, 350)),
      id: keywords(docs, docs, (doc) => doc),
    };
    return { docs, columns };
  },
};

export const TOPICS = 50;

/** A million questions, and five million answers to random ones, which therefore lie in any segment. */
export const forum: DataSet = {
  name: "forum",
  fields: { thread: "keyword", topic: "keyword", score: "integer", answer: "integer" },
  related: {
    properties: { link: { type: "join", relations: { question: "answer" } } },
    document: ({ thread, topic, score, answer }) =>
      answer ? { link: { name: "answer", parent: thread }, score } : { _id: thread, link: "question", topic },
    tables: {
      questions: "SELECT thread, topic FROM docs WHERE answer = 0",
      answers: "SELECT thread, score FROM docs WHERE answer = 1",
    },
  },
  create(scale: number): GeneratedData {
    const questions = scaled(MILLION, scale);
    const docs = questions * 6;
    const random = seeded(4);
    const columns = {
      thread: keywords(docs, questions, (doc) => (doc % 6 === 0 ? doc / 6 : uniform(random, questions))),
      topic: keywords(docs, TOPICS, () => uniform(random, TOPICS)),
      score: numbers(new Uint8Array(docs), () => uniform(random, 200)),
      answer: numbers(new Uint8Array(docs), (doc) => Number(doc % 6 !== 0)),
    };
    return { docs, columns };
  },
};

export const flights: DataSet = {
  name: "flights",
  fields: { origin: "keyword", destination: "keyword", delay: "integer" },
  create(): FileData {
    return { parquet: fileURLToPath(new URL("../data/flights-3m.parquet", import.meta.resolve("vega-datasets"))) };
  },
};
