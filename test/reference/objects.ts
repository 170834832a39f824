import { type Aggregator, single } from "./bucket.js";
import type { Corpus, Doc } from "./corpus.js";
import { type Json, Refusal } from "./values.js";

/** A document's objects in a nested field at any depth below it. */
export function objectsIn(doc: Doc, path: string): Doc[] {
  return doc.objects.flatMap((object) => (object.space === path ? object : objectsIn(object, path)));
}

export function rootOf(doc: Doc): Doc {
  return doc.holder ? rootOf(doc.holder) : doc;
}

/** The corpus as the documents of one space see it. */
export function corpusIn(corpus: Corpus, space: string): Corpus {
  return { ...corpus, docs: space === "" ? corpus.roots : corpus.roots.flatMap((doc) => objectsIn(doc, space)) };
}

function holderIn(doc: Doc, space: string): Doc {
  return doc.space === space ? doc : holderIn(doc.holder as Doc, space);
}

const isChildOf = (child: Doc, parent: Doc, corpus: Corpus): boolean =>
  child.relation?.parent === parent.id && corpus.parentNames.get(child.relation?.name ?? "") === parent.relation?.name;

function checkRelation(known: Iterable<string>, name: string): void {
  if (![...known].includes(name)) throw new Refusal(`no relation has ${name}`);
}

export function childrenOf(parent: Doc, type: string, corpus: Corpus): Doc[] {
  return parent.relation
    ? corpus.roots.filter((doc) => doc.relation?.name === type && isChildOf(doc, parent, corpus))
    : [];
}

function parentsOf(child: Doc, corpus: Corpus): Doc[] {
  return child.relation?.parent === undefined
    ? []
    : corpus.roots.filter((doc) => doc.relation && isChildOf(child, doc, corpus));
}

export interface Joining {
  query: Json;
  path: string;
  type: string;
  parent_type: string;
  min_children?: number;
  max_children?: number;
  inner_hits?: Json;
}

/** For each query that joins: the documents that its inner query is asked about. */
export const RELATIVES: Record<string, (options: Joining, corpus: Corpus) => (doc: Doc) => Doc[]> = {
  nested:
    ({ path }) =>
    (doc) =>
      objectsIn(doc, path),
  has_child({ type }, corpus) {
    checkRelation(corpus.parentNames.keys(), type);
    return (doc) => childrenOf(doc, type, corpus);
  },
  has_parent({ parent_type: type }, corpus) {
    checkRelation(corpus.parentNames.values(), type);
    return (doc) => parentsOf(doc, corpus).filter(({ relation }) => relation?.name === type);
  },
};

function inOrder(docs: Doc[]): Doc[] {
  return [...new Set(docs)].sort((a, b) => a.position - b.position);
}

export const JOINS: Record<string, Aggregator> = {
  nested: ({ path }: Joining, { docs, corpus, bucket }) =>
    single(
      bucket(
        docs.flatMap((doc) => objectsIn(doc, path)),
        {},
        corpusIn(corpus, path),
      ),
    ),
  reverse_nested: ({ path = "" }: Joining, { docs, corpus, bucket }) =>
    single(bucket(inOrder(docs.map((doc) => holderIn(doc, path))), {}, corpusIn(corpus, path))),
  children: ({ type }: Joining, { docs, corpus, bucket }) =>
    single(bucket(inOrder(docs.flatMap((doc) => childrenOf(doc, type, corpus))))),
  parent: ({ type }: Joining, { docs, corpus, bucket }) =>
    single(bucket(inOrder(docs.flatMap((doc) => (doc.relation?.name === type ? parentsOf(doc, corpus) : []))))),
};
