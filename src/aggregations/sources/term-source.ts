import type { TermKeys } from "../../collect/specs.js";
import { at, illegalArgument, quote } from "../../errors.js";
import { type TermField, termBytes } from "../../mapping/field.js";
import { asTerm } from "../../ordinals/terms.js";
import { type TermTest, termList } from "../../scan/term-tests.js";
import { regexpAutomaton } from "../../text/automaton/index.js";
import type { AggregationContext } from "../definition.js";
import { fanOutOf } from "./field-options.js";
import { testsOf } from "./include-exclude.js";
import { TermTexts, type Texts } from "./term-texts.js";
import type { ValueOptions, ValueSource } from "./value-source.js";

/** Keys that are global ordinals. Only those of the buckets that survive are ever turned into text. */
export function termSource(
  field: TermField,
  context: AggregationContext,
  options: ValueOptions,
): Omit<ValueSource, "exact"> {
  if (options.format !== undefined && field.column !== "") {
    throw illegalArgument(`the ${field.definition.type} field ${quote(field.name)} takes no format`);
  }
  const ordinals = context.ordinals(field, options);
  const given = options.missing;
  const missingTerm = given == null ? undefined : at("missing", () => termBytes(field, given));
  const tests = testsOf<TermTest>(options, {
    list: (values) => termList(values.map((value) => termBytes(field, value))),
    pattern(source) {
      if (field.definition.type === "ip")
        throw illegalArgument("an ip field takes a list of addresses, not a regular expression");
      return { kind: "automaton", automaton: regexpAutomaton(source) };
    },
  });
  // Any test rules out the shortcuts that take counts from the dictionaries, which know of no frequency filter.
  if (field.definition.fielddata_frequency_filter) tests.exclude ??= termList([]);
  let keys: TermKeys | undefined;

  const spec = (): TermKeys => {
    if (keys) return keys;
    const place = missingTerm && ordinals.get().seekCeil(missingTerm);
    const missing = place && { term: missingTerm, key: place.ord, gap: !place.found };
    const size = Math.max(1, ordinals.get().map.valueCount + (missing?.gap ? 1 : 0));
    keys = { kind: "terms", column: field.column, map: ordinals.index, size, missing, ...tests };
    return keys;
  };

  const lookUp = (key: number): string => {
    const { missing } = spec();
    if (key === missing?.key) return field.decode(asTerm(missing.term));
    return allTexts().get(missing?.gap && key > missing.key ? key - 1 : key);
  };
  const allTexts = (): TermTexts => {
    ordinals.texts ??= new TermTexts(field, ordinals.get());
    return ordinals.texts;
  };
  /** The keys of the response in the order of its rows, which is the order that they are asked for in. */
  let inOrder: { keys: Uint32Array; next: number; reader: Texts } | undefined;

  return {
    field,
    kind: "s",
    spec,
    fanOut: fanOutOf(field, context, missingTerm !== undefined),
    print: undefined,
    value(key) {
      if (inOrder === undefined || inOrder.keys[inOrder.next] !== key) return lookUp(key as number);
      inOrder.next++;
      const text = inOrder.reader.next();
      return missingTerm !== undefined && key === spec().missing?.key ? lookUp(key as number) : text;
    },
    async fetch(rows, spell) {
      const { missing } = spec();
      const own = rows as Uint32Array;
      const last = ordinals.get().map.valueCount - 1;
      if (last < 0) return;
      // The key of a `missing` that no document has gets a neighbour's term, which `value` never shows.
      const globalOrds = missing?.gap ? own.map((key) => Math.min(last, key > missing.key ? key - 1 : key)) : own;
      const reader = await allTexts().fetch(globalOrds, (ords) => spell(ordinals.index, ords));
      inOrder = reader && { keys: own, next: 0, reader };
    },
    locate(value) {
      const { missing } = spec();
      const term = termBytes(field, value);
      const { ord, found } = ordinals.get().seekCeil(term);
      const side = missing?.gap ? Buffer.compare(term, missing.term) : -1;
      return { key: BigInt(side > 0 ? ord + 1 : ord), found: found || side === 0 };
    },
  };
}
