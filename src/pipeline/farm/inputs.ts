import type { Redis } from 'ioredis';
import { recent } from '../../cache/recent.js';
import { inputKey } from './protocol.js';
import { unpack } from './wire.js';

const KEPT_BYTES = 2 ** 28;
const KEPT_INPUTS = 64;

/**
 * A function that fetches a reference orbit or a sampling map for a worker, and caches the latest ones. It
 * gives undefined if Redis no longer has the input.
 */
export function inputFetcher(redis: Redis): (id: string) => Promise<unknown> {
  const kept = recent<Promise<unknown>>(KEPT_INPUTS, KEPT_BYTES);
  async function fetch(id: string): Promise<unknown> {
    let value: unknown;
    try {
      const packed = await redis.getBuffer(inputKey(id));
      if (!packed) return undefined;
      value = unpack(packed, 'shared');
      kept.set(id, Promise.resolve(value), packed.length);
      return value;
    } finally {
      if (value === undefined) kept.delete(id);
    }
  }
  return (id) => kept(id, () => fetch(id));
}
