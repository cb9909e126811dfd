import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { FUNCTION_NAMES } from '../../src/formula/parse.js';
import type { Schema } from '../../src/keys/value-type.js';
import { DENSITY_LIMITS } from '../../src/density/modes.js';
import { LAYERS } from '../../src/escape/keys.js';
import { ESCAPE_LIMITS } from '../../src/escape/picture.js';
import { LIMITS } from '../../src/keys/limits.js';
import { SCENE_SCHEMA } from '../../src/scene/keys/schema.js';
import { grouped } from '../../src/messages/wording.js';

const page = (name: string): string => readFileSync(`docs/${name}.md`, 'utf8');
const reference = ['scenes', 'color', 'density', 'review', 'motion', 'films', 'figures']
  .map(page)
  .join()
  .replace(/```.*?```/gs, '');
const spans = [...reference.matchAll(/`([^`\n]+)`/g)].map(([, text]) => text!);
const words = new Set(spans.flatMap((text) => text.split(/[^\w-]+/)));

function* keysIn({ properties = {}, items }: Schema, prefix = ''): Generator<[string, Schema]> {
  for (const [name, schema] of Object.entries({ ...properties, ...items?.properties })) {
    yield [prefix + name, schema];
    yield* keysIn(schema, ['keyframes', 'shots'].includes(name) ? '' : `${prefix}${name}.`);
  }
}
const keys = new Map(keysIn(SCENE_SCHEMA));

test('the scene reference covers every key of the schema', () => {
  const covered = (path: string): boolean => {
    // The parts of a value, and the keys that all channels share, go by their own names.
    const part = /^transition\.|^channels\.\w+\.|\.(re|im|levels|pixels)$/.test(path);
    if (part) return words.has(path.split('.').at(-1)!);
    return spans.some((text) => text === path || text.startsWith(`${path}.`));
  };
  expect([...keys.keys()]).toEqual(expect.arrayContaining(['ease', 'channels.red.gain']));
  expect([...keys.keys()].filter((path) => !covered(path))).toEqual([]);
});

test('the scene reference names every choice, map, palette, ease, tone, size and function', () => {
  const listed = ['map', 'color.by', 'color.palette', 'color.tone', 'ease', 'size'].flatMap(
    (key) => keys.get(key)!.examples!,
  );
  const choices = [...keys.values()].flatMap((schema) => schema.enum ?? []);
  const names = [...listed, ...choices, ...FUNCTION_NAMES].filter(
    (name): name is string => typeof name === 'string' && !name.includes(' '),
  );
  expect(names).toEqual(expect.arrayContaining(['logistic', 'inferno', 'log2', 'hold', 'edges']));
  expect(names.filter((name) => !words.has(name))).toEqual([]);
});

test('the page of limits states each of them', () => {
  const stated = new Set(page('limits').match(/\d+(?:,\d{3}|e\d+)*/g));
  const limits = { ...LIMITS, ...ESCAPE_LIMITS, ...DENSITY_LIMITS, layers: LAYERS.most };
  const missing = Object.entries(limits).filter(
    ([, limit]) => !stated.has(grouped(limit)) && !stated.has(`1e${Math.log10(limit)}`),
  );
  expect(missing).toEqual([]);
});
