import type { Redis } from 'ioredis';
import { inputKey } from './protocol.js';
import { unpack } from './wire.js';

const KEPT_BYTES = 2 ** 28;
const KEPT_INPUTS = 64;

/** The references and sampling maps that a worker has fetched lately. */
export class InputCache {
  /** From the least recently used. */
  private readonly kept = new Map<string, { value: Promise<unknown>; bytes: number }>();

  constructor(private readonly redis: Redis) {}

  /** Undefined if Redis no longer has it. */
  get(id: string): Promise<unknown> {
    const entry = this.kept.get(id) ?? { value: this.fetch(id), bytes: 0 };
    this.kept.delete(id);
    this.kept.set(id, entry);
    let bytes = [...this.kept.values()].reduce((sum, other) => sum + other.bytes, 0) - entry.bytes;
    for (const [oldest, other] of this.kept) {
      if (bytes <= KEPT_BYTES && this.kept.size <= KEPT_INPUTS) break;
      bytes -= other.bytes;
      this.kept.delete(oldest);
    }
    return entry.value;
  }

  private async fetch(id: string): Promise<unknown> {
    let value: unknown;
    try {
      const packed = await this.redis.getBuffer(inputKey(id));
      const entry = this.kept.get(id);
      if (entry && packed) entry.bytes = packed.length;
      value = packed ? unpack(packed, 'shared') : undefined;
      return value;
    } finally {
      if (value === undefined) this.kept.delete(id);
    }
  }
}
