import { LRUCache } from 'lru-cache';

/** Gives what `make` gave for the same key, if that is still kept. */
export type Cache<T> = (key: string, make: () => T) => T;

/** A cache in memory, of the values that were last asked for. */
export function recent<T extends object | boolean | number>(max: number): Cache<T> {
  const values = new LRUCache<string, T, () => T>({
    max,
    memoMethod: (_key, _stale, { context: make }) => make(),
  });
  return (key, make) => values.memo(key, { context: make });
}
