import type { Cache } from '../../cache/recent.js';
import { memoFolder } from '../../kernel/backends/native/cache.js';

/** A digest of the sources, which only the bundle has. */
declare const SOURCE_DIGEST: string | undefined;

/** A cache on disk, since generating a kernel or tabulating a palette takes longer than many pictures do. */
export function diskCache(): Cache<Uint8Array> | undefined {
  if (typeof SOURCE_DIGEST !== 'string') return undefined;
  const memoOf = memoFolder('made by the bundle');
  return (key, make) => {
    const memo = memoOf(key, SOURCE_DIGEST);
    const bytes = memo.data ?? make();
    if (!memo.data) memo.write(Buffer.from(bytes));
    return bytes;
  };
}
