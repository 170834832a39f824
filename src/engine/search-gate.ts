import { TermwiseError } from "../errors.js";

const MAX_RUNNING_SEARCHES = 64;
const MAX_WAITING_SEARCHES = 1000;

/** A search's place at the gate. */
export class Pass {
  /** How many searches, itself included, it can bear to run at once. */
  cap: number = MAX_RUNNING_SEARCHES;
  /** The most that did while it ran. */
  company: number = 0;
  enter: () => void = () => {};
}

/** Lets searches in, in order. One that ran out of memory comes back asking for less company, in the end for none. */
export class SearchGate {
  private readonly running: Set<Pass> = new Set();
  private readonly waiting: Pass[] = [];
  private present: number = 0;

  /** Counts a search from its call to its end, and refuses it if there are too many. */
  arrive(): Pass {
    if (this.present >= MAX_RUNNING_SEARCHES + MAX_WAITING_SEARCHES) {
      throw new TermwiseError(
        "es_rejected_execution_exception",
        `${MAX_WAITING_SEARCHES} searches are waiting already; try again later`,
      );
    }
    this.present++;
    return new Pass();
  }

  admit(pass: Pass): Promise<void> {
    return new Promise((resolve) => {
      pass.enter = resolve;
      pass.company = 0;
      if (pass.cap < MAX_RUNNING_SEARCHES) this.waiting.unshift(pass);
      else this.waiting.push(pass);
      this.open();
    });
  }

  /** Ends an attempt, or the wait for one. */
  leave(pass: Pass): void {
    this.running.delete(pass);
    if (this.waiting.includes(pass)) this.waiting.splice(this.waiting.indexOf(pass), 1);
    pass.enter();
    this.open();
  }

  depart(): void {
    this.present--;
  }

  private open(): void {
    const { running, waiting } = this;
    while (waiting.length > 0 && [waiting[0], ...running].every(({ cap }) => running.size < cap)) {
      const pass = waiting.shift() as Pass;
      running.add(pass);
      for (const each of running) each.company = Math.max(each.company, running.size);
      pass.enter();
    }
  }
}
