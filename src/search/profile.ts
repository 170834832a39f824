import type { Work } from "../scan/workspace.js";

interface Phase extends Work {
  phase: "parse" | "query" | "ordinals" | "collect" | "merge" | "respond";
  time_in_millis: number;
  /** The aggregations or the field that it served. */
  for?: string[];
  strategy?: string;
}

interface Choice {
  aggregation: string;
  type: string;
  round: number;
  strategy: string;
}

/** Where a search's time went, and how much work each phase did. */
export class Profile {
  readonly phases: Phase[] = [];
  readonly aggregations: Choice[] = [];

  /** Starts a phase, and returns it with the function that ends it. */
  begin(phase: Phase["phase"], served?: string[]): [phase: Phase, end: () => void] {
    const entry: Phase = {
      phase,
      ...(served && { for: served }),
      time_in_millis: 0,
      documents: 0,
      buckets: 0,
      terms: 0,
    };
    const started = performance.now();
    this.phases.push(entry);
    return [
      entry,
      () => {
        entry.time_in_millis = Math.round((performance.now() - started) * 1000) / 1000;
      },
    ];
  }
}
