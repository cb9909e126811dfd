/** Values that are made once for all who want them at about the same time, and freed soon after. */
export class Leases<T> {
  /** From the longest unused on. */
  private readonly entries = new Map<string, { readonly value: Promise<T>; holders: number }>();

  /** So many that nobody holds are kept. */
  constructor(
    private readonly spare: number,
    private readonly free: (value: T) => void,
  ) {}

  has(key: string): boolean {
    return this.entries.has(key);
  }

  /** Each call needs a `release`. */
  hold(key: string, make: () => Promise<T>): Promise<T> {
    const entry = this.entries.get(key) ?? { value: make(), holders: 0 };
    this.entries.set(key, entry);
    entry.holders++;
    return entry.value;
  }

  release(key: string): void {
    const { entries } = this;
    const entry = entries.get(key)!;
    entry.holders--;
    entries.delete(key);
    entries.set(key, entry);
    this.trim(this.spare);
  }

  /** Frees all but the latest `kept` of those that nobody holds. */
  trim(kept: number): void {
    const idle = [...this.entries].filter(([, { holders }]) => holders === 0);
    for (const [key, { value }] of idle.slice(0, Math.max(0, idle.length - kept))) {
      this.entries.delete(key);
      value.then(this.free, () => undefined);
    }
  }
}
