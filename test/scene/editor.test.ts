import { readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { LIMITS } from '../../src/keys/limits.js';
import { withoutKey } from '../../src/scene/yaml/editor.js';
import { sceneText } from '../../src/scene/yaml/print.js';
import { readTree } from '../../src/scene/yaml/tree.js';

test.each([
  ['audio: a.wav\nfps:   8 # slow\n', 'fps:   8 # slow\n'],
  ['# mine\nfps: 8\nAudio: >-\n  a.wav\n\npower: 3', '# mine\nfps: 8\n\npower: 3'],
  ['{ fps: 8, audio: a.wav, power: 3 }', '{ fps: 8, power: 3 }'],
  ['{"fps": 8, "audio": "a.wav"}', '{"fps": 8}'],
  ['audio: a.wav', ''],
  ['fps: 8', 'fps: 8'],
])('a key is removed from %j, and the rest stays as it was typed', (text, expected) => {
  expect(withoutKey(text, 'audio')).toBe(expected);
});

test('a printed scene reads back with the same values', () => {
  const shipped = readdirSync('scenes')
    .filter((name) => name.endsWith('.yaml'))
    .map((name) => readFileSync(`scenes/${name}`, 'utf8'));
  const awkward = `view:
text: { a: "it's: #1\\n[é]" }
keyframes: [{ at: 1, color: { inside: "#102030", palette: ["rgb(1, 2, 3)", red] }, view: { zoom: } }]`;
  for (const top of [...shipped, awkward].map(readTree))
    expect(readTree(sceneText(top))).toEqual(top);
});

test('a scene that fits the limit only through its aliases still fits when printed', () => {
  const keyframes = Array.from({ length: 400 }, (_, n) => `  - { at: ${n}, power: *long }`);
  const top = readTree(
    [`power: &long 2.${'1'.repeat(3000)}`, 'keyframes:', ...keyframes].join('\n'),
  );
  const text = sceneText(top);
  expect(text.length).toBeLessThan(LIMITS.sceneBytes);
  expect(readTree(text)).toEqual(top);
});
