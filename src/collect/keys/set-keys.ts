import type { Address } from "../../memory/kernels.js";
import { type Batch, docsAt, gather, RowFinder } from "../../scan/batch.js";
import type { Workspace } from "../../scan/workspace.js";
import { type ReaderFactory, Router } from "../router.js";
import type { SetKeys, UnroutedKeys } from "../specs.js";
import type { KeyReader } from "./key-reader.js";

/** The sets of documents that each row is in. */
export function setKeyReader(space: Workspace, spec: SetKeys): KeyReader {
  const sets = spec.sets.map((set) => space.scope.docSets[set]);
  const [outer, inner] = [new RowFinder(space), new RowFinder(space)];
  const [keys, docs] = [space.buffer(4), space.buffer(4)];
  return {
    open(visit, emit) {
      const emitKey = (key: number, rows: Address, count: number): void => {
        if (spec.size > 1) space.kernels.fill32(keys, key, count);
        emit(keys, rows, count);
      };
      const emitPairs = (batch: Batch, first: number, rows: Address, count: number): void => {
        const subset = rows ? { ...batch, docs: docsAt(space, batch, rows, count, docs), count } : batch;
        for (let second = first; second < sets.length; second++) {
          const both = second === first ? count : inner.findIn(subset, sets[second], visit);
          if (both === 0) continue;
          const within = both === count ? rows : rows ? gather(space, rows, inner.rows, both, inner.rows) : inner.rows;
          emitKey(first * sets.length + second, within, both);
        }
      };
      return (batch) => {
        space.checkCancelled();
        for (let i = 0; i < sets.length; i++) {
          const count = outer.findIn(batch, sets[i], visit);
          if (count === 0) continue;
          const rows = count === batch.count ? 0 : outer.rows;
          if (spec.pairs) emitPairs(batch, i, rows, count);
          else emitKey(i, rows, count);
        }
      };
    },
  };
}

/** The rows in a set that a route sends nowhere. */
export function unroutedKeyReader(space: Workspace, spec: UnroutedKeys, readerFor: ReaderFactory): KeyReader {
  const { kernels } = space;
  const router = new Router(space, spec.route, { readerFor, tracksOrigins: true });
  const finder = new RowFinder(space);
  const taken = space.buffer(1 / 8);
  return {
    open(visit, emit) {
      const route = router.open(visit, ({ count }, origins) => kernels.setBits(taken, origins, count));
      return (batch) => {
        const outside = finder.findIn(batch, space.scope.docSets[spec.set], visit, false);
        if (outside === batch.count) return;
        kernels.fillBytes(taken, 0, Math.ceil(batch.count / 8));
        kernels.setBits(taken, finder.rows, outside);
        route(batch);
        const count = kernels.listBits(taken, 0, batch.count, false, 0, finder.rows, batch.count);
        if (count > 0) emit(0, finder.rows, count);
      };
    },
  };
}
