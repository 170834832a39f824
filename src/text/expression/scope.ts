import { quote } from "../../errors.js";
import { type Code, derived, type Fault, type ScriptValue } from "./code.js";
import { type Token, unknownName } from "./tokens.js";

/** A variable that the script declares. One cell serves every run, since a run sets it before reading it. */
export interface Local {
  value: ScriptValue;
  readonly type: Code["type"];
  /** Converts what is assigned to the declared type. */
  readonly cast: (operand: Code) => Code;
}

/** What the names in a script stand for. */
export class Scope {
  private readonly available: ReadonlySet<string> | undefined;
  private readonly blocks: Map<string, Local>[] = [];

  constructor(available: readonly string[] | undefined) {
    this.available = available && new Set(available);
  }

  inBlock<T>(parse: () => T): T {
    this.blocks.push(new Map());
    const result = parse();
    this.blocks.pop();
    return result;
  }

  declare({ text, fault }: Token, local: Local): void {
    if (this.local(text)) throw fault(`${quote(text)} is declared twice`);
    this.blocks.at(-1)?.set(text, local);
  }

  local(name: string): Local | undefined {
    return this.blocks.find((block) => block.has(name))?.get(name);
  }

  /** A bare name is a local variable, or else a parameter. */
  variable({ text, fault }: Token): Code {
    const local = this.local(text);
    if (local) return derived(local.type, [], fault, () => local.value);
    if (this.available?.has(text) === false) {
      throw unknownName(
        "variable",
        text,
        [...this.available, ...this.blocks.flatMap((block) => [...block.keys()])],
        fault,
      );
    }
    return this.parameter(text, fault);
  }

  parameter(name: string, fault: Fault): Code {
    if (this.available?.has(name) === false) throw unknownName("parameter", name, this.available, fault);
    return derived("unknown", [], fault, (params) => params.get(name) ?? null);
  }
}
