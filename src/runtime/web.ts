/** The runtime of a browser. It needs no SharedArrayBuffer, which most pages are denied. */
import fontBytes from '#font';
import * as culori from 'culori';
import * as colorMaps from 'd3-scale-chromatic';
import { create, type Font } from 'fontkit';
import * as toml from 'smol-toml';
import type { Runtime } from './runtime.js';

const bytesOf = ({ buffer, byteOffset, byteLength }: ArrayBufferView): Uint8Array =>
  new Uint8Array(buffer, byteOffset, byteLength);

export const runtime: Runtime = {
  culori: () => culori,
  colorMaps: () => colorMaps,
  toml: () => toml,
  font: () => create(fontBytes) as Font,
  ownBuffer: (bytes) => new ArrayBuffer(bytes),
  sharedBuffer: (bytes) => new ArrayBuffer(bytes),
  copy: (to, from) => bytesOf(to).set(bytesOf(from)),
  zero: (array) => void bytesOf(array).fill(0),
  nextTurn: () => new Promise((resolve) => setTimeout(resolve)),
};
