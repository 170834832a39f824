export const MAX_CODE_POINT = 0x10ffff;

/** A step function: `targets[i]` holds from `starts[i]` up to the next start. The first start is 0. */
export interface Steps<T> {
  starts: number[];
  targets: T[];
}

export function noSteps<T>(): Steps<T> {
  return { starts: [], targets: [] };
}

/** Makes `target` hold from `start` on. Starts must not decrease from call to call. */
export function addStep<T>(steps: Steps<T>, start: number, target: T): void {
  if (start > MAX_CODE_POINT) return;
  if (steps.starts.at(-1) === start) {
    steps.starts.pop();
    steps.targets.pop();
  }
  if (steps.targets.at(-1) === target) return;
  steps.starts.push(start);
  steps.targets.push(target);
}

export function mapSteps<T, U>(steps: Steps<T>, map: (target: T, step: number) => U): Steps<U> {
  const mapped = noSteps<U>();
  for (let step = 0; step < steps.starts.length; step++) {
    addStep(mapped, steps.starts[step], map(steps.targets[step], step));
  }
  return mapped;
}

/** The index of the step that covers `point`. */
export function stepAt(starts: ArrayLike<number>, point: number): number {
  let low = 0;
  let high = starts.length - 1;
  while (low < high) {
    const middle = (low + high + 1) >> 1;
    if (starts[middle] <= point) low = middle;
    else high = middle - 1;
  }
  return low;
}

/** The first code point past a step. */
export function stepEnd(starts: readonly number[], step: number): number {
  return step + 1 < starts.length ? starts[step + 1] : MAX_CODE_POINT + 1;
}
