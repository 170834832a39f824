/** Runs actions one after another. */
export class Mutex {
  private last: Promise<unknown> = Promise.resolve();
  private readonly queued: Map<string, Promise<void>> = new Map();

  run<Value>(action: () => Promise<Value>): Promise<Value> {
    const result = this.last.then(action);
    this.last = result.catch(() => {});
    return result;
  }

  /** Like `run`, but callers share an action of the same name that has not begun. */
  share(name: string, action: () => Promise<void>): Promise<void> {
    const result =
      this.queued.get(name) ??
      this.run(() => {
        this.queued.delete(name);
        return action();
      });
    this.queued.set(name, result);
    return result;
  }
}
