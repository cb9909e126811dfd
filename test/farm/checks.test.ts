import { describe, expect, it } from 'vitest';
import { BLOCK } from '../../src/escape/deep/bla/layout.js';
import { requestOf } from '../../src/escape/deep/request.js';
import { isEscape } from '../../src/escape/picture.js';
import { loadScene } from '../../src/node/load.js';
import { checkedJob, checkedResult } from '../../src/pipeline/farm/checks.js';
import { pack, unpack } from '../../src/pipeline/farm/protocol.js';
import { frameAt } from '../../src/timeline/frame-at.js';
import { runner, sceneOf } from '../in-thread.js';
import { SHIPPED } from '../shipped.js';

const sent = (value) => unpack(pack(value), 'own');
const size = { width: 16, height: 16 };
const pictureOf = (scene) => frameAt(sceneOf({ size: '16x16', ...scene }), 0).pictures[0].value;
const tileOf = (picture) => ({
  kind: 'tile',
  picture,
  size,
  method: 'perturbation',
  antialias: 1,
  tile: { top: 0, rows: 16 },
  formats: ['numbers'],
});

const deep = pictureOf({ view: { center: [0, 1], zoom: 1e30 }, iterations: 300 });
const reference = { kind: 'reference', ...requestOf(deep, size, true) };
const tile = { ...tileOf(deep), reference: await runner.run(reference) };
const staged = { ...tile, reference: await runner.run({ ...reference, staged: true }) };
const band = {
  kind: 'band',
  picture: deep,
  size,
  method: 'perturbation',
  shape: { sectors: 20, side: 4, block: 2, shaded: false, counted: true, baseCount: 0, planes: 2 },
  arc: { first: 18, count: 2 },
  reference: tile.reference,
};
const picture = pictureOf({ mode: 'buddhabrot', iterations: 20, sampling: { samples: 1000 } });
const survey = { kind: 'survey', picture, size };
const plot = {
  kind: 'plot',
  picture,
  size,
  map: await runner.run(survey),
  range: { from: 0, to: 1000 },
};
const JOBS = { staged, reference, tile, band, survey, plot };

/** A copy with the value at a dotted path replaced, or changed by a function. */
function edited(original, path: string, change) {
  const [copy, steps] = [sent(original), path.split('.')];
  const last = steps.pop()!;
  const parent = steps.reduce((part, step) => part[step], copy);
  parent[last] = typeof change === 'function' ? change(parent[last]) : change;
  return copy;
}
const shortened = (array) => array.slice(1);

it('data crosses the wire exactly, and is refused if cut off anywhere or lengthened', () => {
  const value = {
    zero: -0,
    tiny: 5e-324,
    odd: [NaN, -Infinity, 0n, -(3n ** 99n)],
    parts: [Uint8Array.of(1, 2, 3).subarray(1), Float64Array.of(NaN, -0, Infinity)],
  };
  const bytes = pack(value);
  expect(unpack(bytes, 'own')).toEqual(value);
  for (let length = 0; length < bytes.length; length++)
    expect(() => unpack(bytes.subarray(0, length), 'own')).toThrow('cut off');
  expect(() => unpack(Buffer.concat([bytes, bytes]), 'own')).toThrow('to spare');
});

it.each([
  [{ $array: 'Float64Array', bytes: 2 ** 40 }, 'cut off'],
  [{ $array: 'Float64Array', bytes: -8 }, 'cut off'],
  [{ $array: 'constructor', bytes: 0 }, 'unknown type'],
])('a message that only claims the array %j is refused', (claim, fault) => {
  expect(() => sent(claim)).toThrow(fault);
});

it('a worker accepts the pictures of every example, and of the extremes', () => {
  const extremes = [
    { map: `z${'+z'.repeat(249)}` },
    { map: 'z^2 + A_1*c', params: { A_1: '1e-400 - .5i' }, color: { palette: ['red', 'blue'] } },
    { power: 1.0001, view: { center: '-1.5E-900 + 1e3i' } },
    { view: { zoom: '1e1000000' }, iterations: 1e9 },
    { view: { zoom: 1e-5 }, power: -2 },
    {
      mode: 'nebulabrot',
      iterations: 3,
      julia: [0, 1],
      color: {
        tone: [
          [0, 0],
          [1, 1],
        ],
        clip: [0, 0.5],
      },
    },
  ].map(sceneOf);
  const examples = SHIPPED.map((name) => loadScene(`scenes/${name}`));
  for (const scene of [...examples, ...extremes]) {
    for (const share of [0, 0.37, 1]) {
      for (const { value } of frameAt(scene, share * scene.duration).pictures) {
        const job = isEscape(value) ? tileOf(value) : { ...survey, picture: value };
        expect(checkedJob(sent(job))).toEqual(job);
      }
    }
  }
});

it.each(Object.keys(JOBS))('a true %s job and its result pass', async (kind) => {
  const result = await runner.run(JOBS[kind]);
  expect(await runner.run(checkedJob(sent(JOBS[kind])))).toEqual(result);
  expect(() => checkedResult(JOBS[kind], sent(result))).not.toThrow();
});

it('no BLA of a checked reference can pass the end of its orbit', async () => {
  const eager = edited(tile, 'reference.blas', (blas) =>
    blas.map((_, n) => (n % 9 < 2 ? 1e300 : n % 9 === 2 ? 1 : 0)),
  );
  const { blocks, blas, leaves } = checkedJob(eager).reference;
  for (let span = 1; span <= leaves; span *= 2)
    expect(blas[9 * Math.floor((leaves + blocks.length / BLOCK.length - 1) / span)]).toBe(
      -Infinity,
    );
});

describe('a worker refuses', () => {
  const vast = Array.from({ length: 10 }).reduce((left) => ({ kind: '+', left, right: left }), {
    kind: 'name',
    name: 'z',
  });
  it.each([
    ['tile', 'kind', 'resample', 'kind'],
    ['tile', 'command', 'ls', 'additional'],
    ['tile', 'size.width', 1e6, 'width'],
    ['tile', 'size.limit', 1, 'additional'],
    ['plot', 'size', { width: 32768, height: 32768 }, 'too large'],
    ['tile', 'tile.top', 1, 'outside the frame'],
    ['tile', 'tile.rows', 0.5, 'rows'],
    ['tile', 'antialias', 17, 'antialias'],
    ['tile', 'picture.color.palette.0.value', './palette.ggr', 'palette'],
    ['tile', 'picture.color.offset', NaN, 'offset'],
    ['tile', 'picture.dynamics.bailout', Infinity, 'bailout'],
    ['tile', 'picture.dynamics.power', 2n, 'power'],
    ['tile', 'picture.mode', 'flame', 'mode'],
    ['survey', 'picture.channels.0.orbits', 'auto', 'orbits'],
    ['tile', 'picture.view.center.re', '1e99999999', 'center'],
    ['tile', 'picture.dynamics.iterations', 2 ** 41, 'iterations'],
    ['tile', 'picture.dynamics.maps.0.value', { kind: 'name', name: 'z); abort(' }, 'name'],
    ['tile', 'picture.dynamics.maps.0.value', { kind: 'number', re: 'abort()', im: 0 }, 'number'],
    ['tile', 'picture.dynamics.maps.0.value', vast, 'too long'],
    ['tile', 'reference.restarts', [1e6], 'restarts'],
    ['tile', 'reference.leaves', (leaves) => 2 * leaves, 'BLAs'],
    ['tile', 'reference.blas', shortened, 'BLAs'],
    ['tile', 'reference.blas.11', -1, 'wrong steps'],
    ['tile', 'reference.blocks', shortened, 'cut off'],
    ['tile', 'reference.blocks', (blocks) => Float32Array.from(blocks), 'reference'],
    [
      'tile',
      'reference.blocks',
      (blocks) => blocks.copyWithin(blocks.length - BLOCK.length, 0),
      'no end',
    ],
    ['tile', 'reference.blocks.0', 3, 'kind or steps'],
    ['tile', 'reference.blocks.1', 9, 'kind or steps'],
    ['staged', 'reference.blocks', shortened, 'cut off'],
    ['staged', 'reference.leaps', shortened, 'astray'],
    ['staged', 'reference.blocks.3', 33, 'wrong steps'],
    ['staged', 'reference.blocks.4', 1, 'wrong leaps'],
    ['staged', 'reference.leaps.2', 1e6, 'astray'],
    ['staged', 'reference.leaps.3', 0, 'wrong steps'],
    ['staged', 'picture.dynamics.power', 2.5, 'suit the map'],
    ['band', 'arc.count', 3, 'outside the band'],
    ['band', 'into', new Float32Array(1), 'additional'],
    ['tile', 'formats', ['yuv444'], 'formats'],
    ['reference', 'finest', -1e9, 'finest'],
    ['survey', 'picture.sampling.c', null, 'no window'],
    ['survey', 'picture.mode', 'nebulabrot', 'channels'],
    ['plot', 'range.from', 2000, 'backward'],
    ['plot', 'map.axes', 4, 'axes'],
    ['plot', 'map.points', shortened, 'length'],
    ['plot', 'map.points.0', -1, 'point'],
    ['plot', 'map.depths.0', 200, 'too deep'],
    ['plot', 'map.weights.0', NaN, 'weight'],
    ['plot', 'map.mass', 1e-300, 'mass'],
  ])('a %s job with a wrong %s', (kind, path, change, fault) => {
    expect(() => checkedJob(edited(JOBS[kind], path, change))).toThrow(fault);
  });
});

it.each([
  ['tile', 'numbers', shortened, 'wrong size'],
  ['tile', 'rgb8', new Uint8Array(768), 'wrong size'],
  ['band', 'cells', shortened, 'wrong size'],
  ['reference', 'center.re', '1', 'another point'],
  ['reference', 'restarts', [1e6], 'restarts'],
  ['survey', 'depths', shortened, 'length'],
  ['plot', 'histogram', shortened, 'wrong size'],
  ['plot', 'histogram.5', NaN, 'counts'],
])('a coordinator refuses a %s result with a wrong %s', async (kind, path, change, fault) => {
  const result = edited(await runner.run(JOBS[kind]), path, change);
  expect(() => checkedResult(JOBS[kind], result)).toThrow(fault);
});
