/**
 * Starts `work` on up to `ahead()` items at once, and yields the results in order. Nothing more starts
 * while the consumer is busy, so a slow consumer does not make memory grow. After the first `ahead()`
 * items, the rest start in groups of `together`.
 */
export async function* inOrder<Item, Result>(
  items: Iterable<Item>,
  ahead: () => number,
  work: (item: Item) => Promise<Result>,
  together = 1,
): AsyncGenerator<[Item, Result]> {
  const pending: Promise<[Item, Result]>[] = [];
  for (const item of items) {
    const started = work(item).then((result): [Item, Result] => [item, result]);
    // A failure is raised in its turn; until then it must not count as unhandled.
    started.catch(() => undefined);
    pending.push(started);
    if (pending.length < ahead()) continue;
    while (pending.length > Math.max(0, ahead() - together)) yield await pending.shift()!;
  }
  while (pending.length > 0) yield await pending.shift()!;
}
