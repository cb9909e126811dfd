import type { TrialRecord } from '../../engine/runner.js';
import type { NoGpu } from '../../kernel/backends/gpu/device.js';
import type { SaveSettings } from './settings.js';
import { Store } from './store.js';

/**
 * Saves the trials and choices of --backend auto in the cache. Otherwise a close trial could resume a render
 * on the other back end, where it would find none of its saved work.
 */
export function savedTimings(settings: SaveSettings, note: (message: string) => void): TrialRecord {
  return async <T extends object>(keyParts: unknown, find: () => Promise<T | NoGpu>) => {
    const store = new Store(settings, false, note);
    try {
      const key = store.keyOf('timing', keyParts);
      const [entry] = store.find(key);
      const saved = entry && ((await store.read(entry)) as T | undefined);
      const found = saved ?? (await find());
      if (!saved && !('missing' in found)) await store.put(key, found);
      return found;
    } finally {
      await store.close(false);
    }
  };
}
