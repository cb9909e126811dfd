/** The runtime of a browser. It needs no SharedArrayBuffer, which most pages are denied. */
import { sha256 } from '@noble/hashes/sha2.js';
import { bytesToHex, utf8ToBytes } from '@noble/hashes/utils.js';
import * as chardet from 'chardet';
import * as culori from 'culori';
import * as colorMaps from 'd3-scale-chromatic';
import * as toml from 'smol-toml';
import { bytesOf, type Runtime } from './runtime.js';

/** The build puts these before each script for a browser: the packaged fonts in base 64, and fontkit. */
declare const FONTS: Readonly<Partial<Record<'text' | 'math', string>>>;
declare const fontkit: ReturnType<Runtime['fontkit']> | undefined;

/** A page whose scene has no words is written without those, which would be most of its size. */
function lacking(): never {
  throw new Error(
    'this page has no font for these words. Write it again, from a scene that has them.',
  );
}

export const runtime: Runtime = {
  charsets: () => chardet,
  culori: () => culori,
  colorMaps: () => colorMaps,
  toml: () => toml,
  fontkit: () => fontkit ?? lacking(),
  fontBytes: (name) =>
    Uint8Array.from(atob(FONTS[name] ?? lacking()), (byte) => byte.charCodeAt(0)),
  ownBuffer: (bytes) => new ArrayBuffer(bytes),
  freshPages: (bytes) => new ArrayBuffer(bytes),
  sharedBuffer: (bytes) => new ArrayBuffer(bytes),
  copy: (to, from) => bytesOf(to).set(bytesOf(from)),
  zero: (array) => void bytesOf(array).fill(0),
  areEqual: (a, b) => a.length === b.length && a.every((byte, n) => byte === b[n]),
  inspect: (value) =>
    typeof value === 'string'
      ? `'${value.slice(0, 60)}'`
      : typeof value === 'object' && value
        ? Object.prototype.toString.call(value)
        : String(value),
  sha256: (data) => bytesToHex(sha256(typeof data === 'string' ? utf8ToBytes(data) : data)),
  diskCache: () => undefined,
  debounced(action, milliseconds) {
    let timer: ReturnType<typeof setTimeout> | undefined;
    return () => {
      clearTimeout(timer);
      timer = setTimeout(action, milliseconds);
    };
  },
  nextTurn: () => new Promise((resolve) => setTimeout(resolve)),
};
