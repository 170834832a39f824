import { illegalArgument, quote } from "../errors.js";
import type { Field } from "../mapping/field.js";
import { IndexMappings } from "../mapping/index-mappings.js";
import type { LeafDefinition } from "../mapping/parse-mappings.js";
import type { Runtime } from "../search/searchable.js";
import type { IndexCore } from "./index-core.js";
import type { Target } from "./searcher.js";
import { retainSegment } from "./segments.js";
import { parseSettings, type Settings } from "./settings.js";
import { Snapshot } from "./snapshot.js";

const INTEGERS = ["byte", "short", "integer", "long"];
const NUMBERS = [...INTEGERS, "half_float", "float", "scaled_float", "double"];

/** A definition that reads the values of both, if there is one. */
function commonDefinition(first: LeafDefinition, second: LeafDefinition): LeafDefinition | undefined {
  const fields = [...new Map([...(second.fields ?? []), ...(first.fields ?? [])])];
  const clashes = second.fields?.some(([name, { type }]) =>
    fields.some(([other, own]) => other === name && own.type !== type),
  );
  if (clashes) return undefined;
  if (first.type === second.type && first.scaling_factor === second.scaling_factor)
    return { ...second, ...first, fields };
  if (!NUMBERS.includes(first.type) || !NUMBERS.includes(second.type)) return undefined;
  return { type: INTEGERS.includes(first.type) && INTEGERS.includes(second.type) ? "long" : "double", fields };
}

/** The fields of several indexes. One that they disagree on is an error, but only for a request that names it. */
class JoinedMappings extends IndexMappings {
  private readonly conflicts: Map<string, string> = new Map();
  /** The indexes that hold parents or children. */
  private readonly linked: string[];

  constructor(members: readonly IndexCore[]) {
    super();
    const kinds = new Map<string, { index: string; kind: string; leaf?: LeafDefinition }>();
    const hasValues = ({ publisher }: IndexCore, path: string): boolean =>
      publisher.current.segments.some(({ segment }) => segment.columns.has(path));
    const linked = members.filter((member) => member.mappings.join && hasValues(member, member.mappings.join.name));
    const joinName = (linked[0] ?? members.find(({ mappings }) => mappings.join))?.mappings.join?.name;
    this.linked = linked.map(({ name }) => name);
    this.members = new Map(members.map(({ name, mappings }) => [name, mappings.toData()]));
    for (const member of members) {
      const { name: index, mappings } = member;
      const { objects, leaves } = mappings.toData();
      for (const [path, given] of [...objects, ...leaves]) {
        const isLeaf = !mappings.object(path);
        // Mappings have one join field. Of any other, the names of the relations are left.
        const definition = given.type === "join" && path !== joinName ? { type: "keyword" } : given;
        // An index without values has no say in a field's type.
        if (
          isLeaf &&
          !hasValues(member, path) &&
          members.some((other) => other.mappings.leaf(path) && hasValues(other, path))
        )
          continue;
        const kind = `${definition.type}${mappings.spaceOf(path) && ` in ${quote(mappings.spaceOf(path))}`}`;
        const known = kinds.get(path);
        const leaf = !isLeaf ? undefined : known?.leaf ? commonDefinition(known.leaf, definition) : definition;
        const agrees =
          !known ||
          (known.leaf && leaf ? this.spaceOf(path) === mappings.spaceOf(path) : known.kind === kind && !isLeaf);
        if (!agrees) this.conflicts.set(path, `${known.kind} in ${quote(known.index)} and ${kind} in ${quote(index)}`);
        else kinds.set(path, { index: known?.index ?? index, kind: known?.kind ?? kind, leaf });
        if (!isLeaf && !known) this.putObject(path, mappings.object(path) as Parameters<IndexMappings["putObject"]>[1]);
      }
    }
    for (const [path, { leaf }] of kinds) if (leaf && !this.conflicts.has(path)) this.putLeaf(path, leaf);
  }

  /** Links go through global ordinals, which would take equal ids in two indexes for one parent. */
  override checkLinks(place: string): void {
    if (this.linked.length < 2) return;
    const [first, second] = this.linked.map((name) => quote(name));
    throw illegalArgument(
      `${place}: parents and children are linked within one index, and both ${first} and ${second} hold some; search each alone`,
    );
  }

  override field(name: string): Field | undefined {
    const path = [...(this.conflicts?.keys() ?? [])].find((each) => name === each || name.startsWith(`${each}.`));
    if (path !== undefined) throw illegalArgument(`the field ${quote(path)} is ${this.conflicts.get(path)}`);
    return super.field(name);
  }
}

/** How long a joined snapshot, with its OrdinalMaps, waits for the next search. It holds its members' segments meanwhile. */
const KEEP_MILLIS = 10_000;

/** Several indexes, searched as one: their segments side by side, under OrdinalMaps that span them all. */
export class JoinedIndexes implements Target {
  readonly name: string;
  readonly settings: Settings;
  readonly members: readonly IndexCore[];
  private readonly runtime: Runtime;
  private readonly onIdle: () => void;
  private joined: { snapshot: Snapshot; from: unknown[] } | undefined;
  private timer: NodeJS.Timeout | undefined;

  constructor(runtime: Runtime, members: readonly IndexCore[], onIdle: () => void) {
    this.runtime = runtime;
    this.members = members;
    this.onIdle = onIdle;
    this.name = members.map(({ name }) => name).join();
    this.settings = members[0]?.settings ?? parseSettings({});
  }

  async ready(): Promise<void> {
    await Promise.all(this.members.map((member) => member.ready()));
  }

  acquire(): Snapshot {
    const { members, joined: before } = this;
    const from = members.flatMap(({ publisher, mappings }) => [publisher.current, mappings.version]);
    if (!before || from.some((part, i) => part !== before.from[i])) {
      const mappings = new JoinedMappings(members);
      const segments = members.flatMap(({ name, publisher }) =>
        publisher.current.segments.map((owned) => ({ ...retainSegment(owned), indexName: name })),
      );
      this.joined = { snapshot: new Snapshot(this.runtime, mappings, segments, before?.snapshot), from };
      before?.snapshot.release();
    }
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.drop(), KEEP_MILLIS).unref();
    return (this.joined as NonNullable<typeof before>).snapshot.retain();
  }

  drop(): void {
    clearTimeout(this.timer);
    this.joined?.snapshot.release();
    this.joined = undefined;
    this.onIdle();
  }
}
