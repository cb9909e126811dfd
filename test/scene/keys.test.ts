import fc from 'fast-check';
import { expect, test } from 'vitest';
import { measuresReading } from '../../src/escape/keys.js';
import { fieldName } from '../../src/keys/key.js';
import { keysOf, readersOf } from '../../src/scene/keys/by-path.js';
import { MODE_NAMES, PICTURE_KEYS, type PictureKeyName } from '../../src/scene/keys/keys.js';
import { nested, PANEL_LAYOUT, PICTURE } from '../fuzz/scenes.js';
import { pixelsOf } from '../in-thread.js';

test('a key that a mode lists is one that a scene can set', () => {
  const listed = MODE_NAMES.flatMap(keysOf);
  expect(listed).toContain('channels.red.gain');
  expect(listed.filter((key) => !(key in PICTURE_KEYS))).toEqual([]);
});

test("a key's field has no section, and is in camel case", () => {
  const keys = ['power', 'color.shade', 'sampling.min-iterations', 'color.light.angle'];
  expect(keys.map(fieldName)).toEqual(['power', 'shade', 'minIterations', 'lightAngle']);
});

/** A scene in which any key can show. It is off the real axis for a flip, and turns for motion blur. */
const STAGE = {
  size: '16x12',
  antialias: 1,
  iterations: 300,
  'view.center': '-0.5+0.2i',
  'params.a': 1,
  'color.shade': 0.9,
  'sampling.samples': 2000,
  keyframes: [{ at: '2f', view: { rotate: 90 } }],
};

const PANELS = { 'panels.a.power': 2, 'panels.b.power': 3 };

const NEEDS: Partial<Record<PictureKeyName, object>> = {
  function: { map: 'newton' },
  'color.passes': { 'color.cycle': 'auto' },
  'view.stretch.angle': { 'view.stretch.amount': 1 },
  'axes.grid': { size: '160x120', 'axes.opacity': 1 },
  legend: { size: '160x120' },
  'layout.columns': PANELS,
  'layout.gap': PANELS,
  'layout.background': { ...PANELS, 'layout.gap': 0.3 },
  box: PANELS,
};

test.each(Object.keys(PICTURE_KEYS) as PictureKeyName[])(
  '%s changes the pixels of a mode that reads it',
  async (key) => {
    const stage = {
      ...STAGE,
      mode: readersOf(key)[0],
      'color.by': measuresReading(key)[0],
      ...NEEDS[key],
    };
    const usual = await pixelsOf(nested(stage));
    let changed = usual;
    for (const value of fc.sample({ ...PICTURE, ...PANEL_LAYOUT }[key], { seed: 1, numRuns: 20 })) {
      changed = await pixelsOf(nested({ ...stage, [key === 'box' ? 'panels.b.box' : key]: value }));
      if (Buffer.compare(changed, usual) !== 0) break;
    }
    expect(changed).not.toEqual(usual);
  },
);
