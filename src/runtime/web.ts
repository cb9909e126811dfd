/** The runtime of a browser. It needs no SharedArrayBuffer, which most pages are denied. */
import { sha256 } from '@noble/hashes/sha2.js';
import { bytesToHex, utf8ToBytes } from '@noble/hashes/utils.js';
import * as chardet from 'chardet';
import * as culori from 'culori';
import * as colorMaps from 'd3-scale-chromatic';
import * as fontkit from 'fontkit';
import * as toml from 'smol-toml';
import text from '#font';
import math from '#math-font';
import { bytesOf, type Runtime } from './runtime.js';

export const runtime: Runtime = {
  charsets: () => chardet,
  culori: () => culori,
  colorMaps: () => colorMaps,
  toml: () => toml,
  fontkit: () => fontkit,
  fontBytes: (name) => ({ text, math })[name],
  ownBuffer: (bytes) => new ArrayBuffer(bytes),
  freshPages: (bytes) => new ArrayBuffer(bytes),
  sharedBuffer: (bytes) => new ArrayBuffer(bytes),
  copy: (to, from) => bytesOf(to).set(bytesOf(from)),
  zero: (array) => void bytesOf(array).fill(0),
  areEqual: (a, b) => a.length === b.length && a.every((byte, n) => byte === b[n]),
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
