/** Half of libuv's threads, so that the host's own file calls do not wait behind ours. */
const FILES_AT_ONCE = 2;

/** Starts no more after a failure, and reports it only when those under way have ended. */
export async function eachInParallel<Item>(
  items: readonly Item[],
  action: (item: Item) => Promise<void>,
): Promise<void> {
  const errors: unknown[] = [];
  let next = 0;
  const work = async (): Promise<void> => {
    while (next < items.length && errors.length === 0) await action(items[next++]).catch((error) => errors.push(error));
  };
  await Promise.all(Array.from({ length: FILES_AT_ONCE }, work));
  if (errors.length > 0) throw errors[0];
}
