import { LRUCache } from 'lru-cache';

/** Returns the cached value for a key, or calls `make` and caches its result. */
export type Cache<T> = (key: string, make: () => T) => T;

/** A cache that also has `get`, `set` and `delete`, for values that take a while to make. */
export interface Recent<T> extends Cache<T> {
  get(key: string): T | undefined;
  set(key: string, value: T, bytes?: number): void;
  delete(key: string): void;
}

/**
 * A least-recently-used cache in memory. A value larger than `maxBytes` is kept, and evicts all the others.
 */
export function recent<T extends object | boolean | number | string>(
  max: number,
  maxBytes = Number.MAX_SAFE_INTEGER,
): Recent<T> {
  const values = new LRUCache<string, T>({
    max,
    maxSize: maxBytes,
    // The library wants every size to be positive.
    sizeCalculation: () => 1,
  });
  const cache: Cache<T> = (key, make) => {
    let value = values.get(key);
    if (value === undefined) values.set(key, (value = make()));
    return value;
  };
  return Object.assign(cache, {
    get: (key: string) => values.get(key),
    set(key: string, value: T, bytes = 1) {
      values.delete(key);
      values.set(key, value, { size: Math.min(Math.max(1, bytes), maxBytes) });
    },
    delete: (key: string) => void values.delete(key),
  });
}
