/**
 * What the core needs that Node and a browser supply in different ways. The core imports `#runtime`,
 * which package.json resolves to node/runtime.ts in Node, and to runtime/web.ts anywhere else.
 */
import type * as Chardet from 'chardet';
import type * as Culori from 'culori';
import type * as Chromatic from 'd3-scale-chromatic';
import type * as Fontkit from 'fontkit';
import type * as Toml from 'smol-toml';

/** Many runs need none of these, so Node loads each on first use. */
interface Packages {
  charsets(): Pick<typeof Chardet, 'analyse'>;
  culori(): typeof Culori;
  colorMaps(): typeof Chromatic;
  toml(): typeof Toml;
  fontkit(): { create(bytes: Uint8Array): Fontkit.Font | Fontkit.FontCollection };
  /** The packaged fonts. */
  fontBytes(name: 'text' | 'math'): Uint8Array;
}

export interface Runtime extends Packages {
  /** A buffer to hand over to another thread. Its contents may be stale. */
  ownBuffer(bytes: number): ArrayBufferLike;
  /** A buffer of zeros to hand over, whose memory goes back to the system as soon as it is freed. */
  freshPages(bytes: number): ArrayBuffer;
  /** A buffer of zeros, which threads share if they can. */
  sharedBuffer(bytes: number): ArrayBufferLike;
  /** Copies all of `from` to the start of `to`. */
  copy(to: ArrayBufferView, from: ArrayBufferView): void;
  zero(array: ArrayBufferView): void;
  areEqual(a: Uint8Array, b: Uint8Array): boolean;
  /** Any value in a few words, for a message. */
  inspect(value: unknown): string;
  /** In hexadecimal. */
  sha256(data: string | Uint8Array): string;
  /** Where to keep what is slow to make, such as a kernel, from one run to the next. */
  diskCache(): ((key: string, make: () => Uint8Array) => Uint8Array) | undefined;
  /** A function that runs `action` once it has not been called for a while. The wait keeps no process alive. */
  debounced(action: () => void, milliseconds: number): () => void;
  /** Resolves once the event loop has run the tasks that are waiting. */
  nextTurn(): Promise<void>;
}

/** A view's bytes, in the same memory and not a copy. */
export const bytesOf = ({ buffer, byteOffset, byteLength }: ArrayBufferView): Uint8Array =>
  new Uint8Array(buffer, byteOffset, byteLength);

/** In seconds, from an arbitrary start. */
export const now = (): number => performance.now() / 1000;
