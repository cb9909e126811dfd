import type { Remember, Timing } from '../jobs/runner.js';
import type { SaveSettings } from './settings.js';
import { Store } from './store.js';

/**
 * Keeps the trials of --backend auto with the saved work. A render that resumed on the other back
 * end, after a close trial, would find none of its work.
 */
export function savedTimings(settings: SaveSettings, note: (message: string) => void): Remember {
  return async (causes, time) => {
    const store = new Store(settings, () => false, note);
    try {
      const key = store.keyOf('timing', causes);
      const [entry] = store.find(key);
      const saved = entry && ((await store.read(entry)) as Timing | undefined);
      const timing = saved ?? (await time());
      if (!saved && !('missing' in timing)) await store.put(key, timing);
      return timing;
    } finally {
      await store.close(false);
    }
  };
}
