/** Runs actions one after another. */
export class Mutex {
  private last: Promise<unknown> = Promise.resolve();

  run<Value>(action: () => Promise<Value>): Promise<Value> {
    const result = this.last.then(action);
    this.last = result.catch(() => {});
    return result;
  }
}
