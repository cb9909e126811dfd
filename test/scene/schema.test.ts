/** The editors' schema and `render check` agree on names and forms. */
import { readFileSync } from 'node:fs';
import { Ajv } from 'ajv';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parse, stringify } from 'yaml';
import { DISK } from '../../src/node/disk.js';
import { SCENE_SCHEMA } from '../../src/scene/keys/schema.js';
import { SceneError } from '../../src/messages/mistakes.js';
import { readScene } from '../../src/scene/read.js';
import type { Schema } from '../../src/keys/value-type.js';
import { runs } from '../fuzz/runs.js';
import { moments } from '../fuzz/scenes.js';
import { SHIPPED } from '../shipped.js';

const published = JSON.parse(readFileSync('schemas/scene.schema.json', 'utf8'));
// YAML reads a zoom of 1e400 as infinity.
const ajv = new Ajv({
  allowUnionTypes: true,
  strictNumbers: false,
  strictTypes: false,
  inlineRefs: false,
});
const validate = ajv.compile(published);
const editorTakes = (text: string): boolean => validate(parse(text));

function mistakesIn(text: string): string[] {
  try {
    readScene(text, { files: DISK });
    return [];
  } catch (error) {
    if (error instanceof SceneError) return error.mistakes.map(({ message }) => message);
    throw error;
  }
}

test.each([
  'colour: { palette: Inferno, inside: SlateGrey }',
  'view: { centre: −0.75 + 0.1j, Zoom: 1e400 }',
  'Motion_Blur: on\nloop: Yes\nmode: Nebula-brot',
  'keyframes: [{ AT: 1m 30s, ease: easeInOut, colour: { palette: grey } }]',
  'keyframes: [&a { at: 1, power: 3 }, { <<: *a, power: 4, at: 2 }]',
  'sampling:\n  samples: 2,843,200\nchannels: { red: 5k, blue: { iterations: auto } }',
  'params: { speed: 2 }\ndrive: { view.zoom: speed, colour: { light.angle: t }, params.speed: 1 }',
  'color: { by: smooth-stripes, layers: { a: { Blend: soft_light } } }\nmap: prev - z',
  'text: { a: { say: “Hi”, color: “navy” } }',
  'text: { a: 1984, b: { say: true } }\nview:',
])('both take %j', (text) => {
  expect([mistakesIn(text), editorTakes(text)]).toEqual([[], true]);
});

test.each([
  'color: { palette: infrno }',
  'color: { palette: [navy, golld] }',
  'color: { palette: sunset.exe }',
  'color: { by: strpes }',
  'iterations: lots',
  'iterations: 2.5',
  'map: mandelbrt',
  'map: burning-shp',
  'julia: true',
  'size: 1280',
  'power: 2,5',
  'view: { center: [1, 2, 3] }',
  'view: { zoom: 0 }',
  'view: { location: place.docx }',
  'channels: { red: many }',
  'sampling: { c: wide }',
  'keyframes: [{ power: 3 }]',
  'keyframes: [{ at: 1.2.3 }]',
  'keyframes: [{ at: 1, ease: bounce }]',
  'drive: { view.zom: t }',
  'drive: { mode: t }',
  'params: { pi: 3 }',
  'text: { 1st: Hi }',
  'version: 2',
])('both refuse %j', (text) => {
  expect([mistakesIn(text).length > 0, editorTakes(text)]).toEqual([true, false]);
});

function* leavesIn(schema: Schema, path: string[] = []): Generator<[string[], Schema]> {
  const { properties = {}, additionalProperties, items } = schema;
  if (path.length > 0) yield [path, schema];
  if (path[0] === 'drive') return;
  for (const [name, inner] of Object.entries(properties)) yield* leavesIn(inner, [...path, name]);
  if (additionalProperties) yield* leavesIn(additionalProperties, [...path, 'a']);
  for (const name of items?.required ? ['at', 'ease'] : [])
    yield [[...path, name], items!.properties![name]!];
}

const LEAVES = [...leavesIn(SCENE_SCHEMA)];
const one = fc.constantFrom;

const FORMS = [
  ...['1', '0.5', '-2', '.5', '1.', '1e1', '1e-1', '1_0', '1 000', '2,5', '1,000', '1,000,000'],
  ...[
    '5k',
    '1.5B',
    '1.2 × 10⁻²',
    '50%',
    '2.5s',
    '250ms',
    '1:10',
    '1:02:03',
    '2m 05s',
    '1h 02m',
    '4f',
  ],
  ...[
    'i',
    '-0.75+0.1i',
    '0.1j - 2',
    '1+-2*i',
    '(1, 2)',
    '64x36',
    '64 × 36',
    '4k',
    '24000/1001',
    '30fps',
  ],
  ...[
    'navy',
    '#102030',
    'fa08',
    'rgb(1 2 3)',
    'a.map',
    'a.ugr#b',
    'a.kfr',
    'z^2',
    'log^2',
    'ease-in',
  ],
  ...['auto', 'none', 'off', 'yes', 'true', 'false', 'null', 'audio', 'lots', 'prev'],
];

/** The ways in which people type a name, and slip. */
const RETYPINGS: ((text: string, at: number, sign: string) => string)[] = [
  (text) => text,
  (text) => text.toUpperCase(),
  (text) => text.replace('color', 'colour').replace('center', 'centre').replace('gray', 'grey'),
  (text) => text.replace('-', '−'),
  (text) => `“${text}”`,
  (text) => text.replace(/[!-~]/, (sign) => String.fromCharCode(sign.charCodeAt(0) + 0xfee0)),
  (text, at, sign) => text.slice(0, at) + sign + text.slice(at),
  (text, at) => text.slice(0, at) + text.slice(at + 1),
];
const retyped = (texts: fc.Arbitrary<string>) =>
  fc
    .tuple(texts, one(...RETYPINGS), fc.nat(), one(...'  _-.,0ek+:'))
    .map(([text, retype, at, sign]) => retype(text, at % (text.length + 1), sign))
    .filter((text) => text !== '' && text === text.trim());

function valuesFor({ enum: options = [], examples = [] }: Schema) {
  const own = [...options, ...examples].filter((value) => typeof value !== 'object').map(String);
  const text = retyped(fc.oneof(one(...FORMS), one('1', ...own)));
  const scalar = fc.oneof({ arbitrary: text, weight: 6 }, one(0, 1, 0.5, -1, 8, 1e15, true, false));
  const list = fc.array(fc.oneof(scalar, one(0.25, 'red', [0, 1])), { maxLength: 4 });
  return fc.oneof({ arbitrary: scalar, weight: 6 }, list);
}

const oneValue = one(...LEAVES).chain(([path, schema]) =>
  fc
    .tuple(valuesFor(schema), fc.nat(5), retyped(fc.constant(path.at(-1)!)))
    .map(([value, odds, key]) => {
      const written = { [odds === 0 ? key : path.at(-1)!]: value };
      if (path[0] === 'keyframes' && path.length > 1)
        return {
          duration: 9999,
          keyframes: [{ ...(path[1] === 'ease' && { at: 1 }), ...written }],
        };
      return path.slice(0, -1).reduceRight((inner, name) => ({ [name]: inner }), written);
    }),
);

/** What a schema cannot know: the size of a number that is written as text, a formula, a file, or another key. */
const BEYOND_FORM = new RegExp(
  [
    'out of range|is not a whole number\\. Try|too (small|large)|at most|fps is from|format \\d',
    'before the start|past the end|percentage is a share|needs a sound|is missing here|is empty',
    'no file|cannot read|out of order|rgb\\(|under markers|no sound to start|vary takes',
    // YAML gives an editor the number 0 for the color 000000.
    '^"[-\\d.]+" is not a color',
    'version cannot be|a formula can hold|formula of s|function without z|"-1" is not a plain name',
  ].join('|'),
  'i',
);

/** What only the reader takes, by accident: odd numerals for a version or a depth, and marks in odd places. */
const QUIRKS = /(version|depth)\W*: \W*(0|\d+[^\d\n])|“a”:|[,:]\d*_|_\d*p\n/i;

test('the editor and the reader agree on any one value, however it is typed', () => {
  const verdicts = { taken: 0, refused: 0 };
  const property = fc.property(oneValue, (scene) => {
    const text = stringify(scene);
    fc.pre(!QUIRKS.test(text.normalize('NFKC')));
    const mistakes = mistakesIn(text);
    const isTaken = editorTakes(text);
    verdicts[isTaken ? 'taken' : 'refused']++;
    if (mistakes.length === 0) return void expect(isTaken, text).toBe(true);
    const mayBeFormula =
      /(map|function|by|trap|domain|z0|julia|center|point|curve|marks|params)\W*:/i.test(
        text.normalize('NFKC').replace(/[ _-]/g, ''),
      );
    const isName = /: [a-z]{3,}\n$/i.test(text) && !/prev/i.test(text);
    const ofForm = mistakes.filter((message) => !BEYOND_FORM.test(message));
    if (isTaken && (!mayBeFormula || isName)) expect(ofForm, text).toEqual([]);
  });
  fc.assert(property, runs(2000));
  expect(Math.min(verdicts.taken, verdicts.refused)).toBeGreaterThan(300);
});

test('the editor takes the shipped scenes, and random valid ones', () => {
  for (const path of SHIPPED)
    expect(editorTakes(readFileSync(`scenes/${path}`, 'utf8')), path).toBe(true);
  const property = fc.property(moments, ({ scene }) => editorTakes(stringify(scene)));
  fc.assert(property, runs(50));
});

test('an editor is offered the plain names alone', () => {
  const { color, mode, drive } = published.properties;
  expect(Object.keys(published.properties)).toEqual(Object.keys(SCENE_SCHEMA.properties!));
  expect(color.properties.palette.examples).toContain('inferno');
  expect(mode.examples).toEqual(['escape', 'buddhabrot', 'nebulabrot', 'flame']);
  expect(Object.keys(drive.properties)).toContain('view.zoom');
});
