/**
 * What the library's arguments may be, as JSON Schemas. The build compiles them with ajv, and gives it the
 * keyword `is` for JavaScript's own types. Each description ends the sentence "… must be".
 */
import type { SchemaObject } from 'ajv';
import { PACKED_FORMATS } from '../image/pixel-formats.js';
import { BACKEND_CHOICES } from '../runners/choice.js';

type Described = SchemaObject & { readonly description: string };

const text = { description: 'a string', type: 'string' };
const path = { description: 'a path', type: 'string', pattern: '^[^\\0]+$' };
const flag = { description: 'true or false', type: 'boolean' };
const numeral = { description: 'a number or a string', type: ['number', 'string'] };
const whole = {
  description: 'a whole number',
  type: 'integer',
  minimum: Number.MIN_SAFE_INTEGER,
  maximum: Number.MAX_SAFE_INTEGER,
};
const object = { description: 'an object', type: 'object', is: 'Object' };
const callback = { description: 'a function', is: 'Function' };

const among = (words: readonly string[]): Described => ({
  description: `one of ${words.join(', ')}`,
  enum: words,
});

const either = (...anyOf: Described[]): Described => ({
  description: anyOf.map(({ description }) => description).join(', or '),
  anyOf,
});

const listOf = (items: Described): Described => ({
  description: `a list whose every item is ${items.description}`,
  type: 'array',
  items,
});

const pairOf = (part: Described, keys: [string, string], note = ''): Described => ({
  ...object,
  description: `{ ${keys.join(', ')} }${note}`,
  properties: { [keys[0]]: part, [keys[1]]: part },
  required: keys,
});

const size = pairOf(whole, ['width', 'height'], ' in whole numbers');
const frames = pairOf(whole, ['first', 'last'], ' in whole numbers');
const format = among([...PACKED_FORMATS, 'numbers', 'png']);
const fileUrl = {
  description: 'a file: URL',
  type: 'object',
  is: 'URL',
  properties: { protocol: { const: 'file:' } },
};

/** An object of options. Any may be undefined. An unknown one is refused, since it is most likely a slip. */
const options = <Properties>(properties: Properties): Described & { properties: Properties } => ({
  ...object,
  properties,
  additionalProperties: false,
});

const load = {
  size: either(text, size),
  scale: { description: 'a number', type: 'number' },
  fps: numeral,
  set: object,
};

const work = {
  draft: flag,
  backend: among(BACKEND_CHOICES),
  threads: whole,
  farm: text,
  signal: { description: 'an AbortSignal', is: 'AbortSignal' },
  onProgress: callback,
  onNote: callback,
};

export const OPTION_SCHEMAS = {
  loadScene: options(load),
  parseScene: options({ ...load, file: path }),
  render: options({
    ...work,
    outputs: listOf(path),
    at: numeral,
    frames,
    exact: flag,
    sheet: whole,
    snapshot: numeral,
    cache: either(flag, object),
    ffmpeg: path,
  }),
  cache: options({ folder: path, size: text, fresh: flag, keepSamples: flag }),
  renderFrames: options({ ...work, frames, times: listOf(numeral), exact: flag, format }),
  renderFrame: options({ ...work, at: numeral, format }),
  renderFrameInBrowser: options({
    at: numeral,
    format: among([...PACKED_FORMATS, 'numbers']),
    draft: flag,
    backend: among(['auto', 'gpu', 'cpu', 'wasm']),
    signal: work.signal,
    onProgress: callback,
  }),
  createRenderer: options({ backend: work.backend, threads: work.threads }),
  orbit: options({ scene: object, at: numeral, steps: whole }),
  locate: options({ zoom: numeral, power: whole, maxPeriod: whole }),
};

export const VALUE_SCHEMAS = {
  numeral,
  object,
  size,
  file: either(path, fileUrl),
  source: either(text, object),
  point: either(numeral, pairOf(numeral, ['re', 'im'])),
};
