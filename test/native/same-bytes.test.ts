import { createHash } from 'node:crypto';
import fc from 'fast-check';
import { expect } from 'vitest';
import { FUNCTIONS } from '../../src/formula/tree.js';
import { CpuProcessor } from '../../src/kernel/backends/cpu-processor.js';
import { wasmCompiler } from '../../src/kernel/backends/wasm/compiler.js';
import { cpuEngine, runJob } from '../../src/pipeline/jobs/engine.js';
import { renderFrames } from '../../src/pipeline/clip/frames.js';
import { frameAt, timeOfFrame } from '../../src/timeline/frame-at.js';
import { oneAtATime, sceneOf } from '../in-thread.js';
import { compilers, nativeTest } from './compilers.js';

const runners = [await wasmCompiler(), ...compilers]
  .map((compiler) => cpuEngine(new CpuProcessor(compiler)))
  .map((engine) => oneAtATime((job) => runJob(engine, job)));

async function expectSameBytes(values, needs) {
  const scene = sceneOf({ size: '37x23', ...values });
  const sequence = {
    count: scene.frames,
    frame: (index) => frameAt(scene, timeOfFrame(scene, index)),
    needs,
    reuse: true,
  };
  const digests: string[] = [];
  for (const runner of runners) {
    const hash = createHash('sha256');
    for await (const frame of renderFrames(sequence, runner))
      for (const need of needs) hash.update(frame[need].data ?? frame[need]);
    digests.push(hash.digest('hex'));
  }
  expect(digests).toEqual(runners.map(() => digests[0]));
}

const sampling = { samples: '50k' };

nativeTest.each([
  [
    'shaded, antialiased escape',
    { view: { center: [-0.745, 0.113], zoom: 150, rotate: 10 }, color: { shade: 0.5 } },
  ],
  [
    'perturbation past 1e308',
    { map: 'sinh(z) + c', iterations: 50, color: { shade: 0.5 } },
    { view: { center: -2, zoom: '1e200' }, bailout: 2 },
    { map: 'burning-ship', view: { center: -2, zoom: '1e400' }, color: { shade: 0.5 } },
  ],
  [
    'a hybrid that converges and looks back',
    { map: ['nova', 'z + prev/99'], color: { shade: 0.5 } },
  ],
  [
    'a zoomed Nebulabrot',
    {
      mode: 'nebulabrot',
      iterations: 300,
      view: { center: [-0.1, 0.8], zoom: 20 },
      sampling,
      color: { denoise: 1 },
    },
  ],
  [
    'a flame in four dimensions',
    { mode: 'flame', map: 'lambda', sampling: { ...sampling, z0: { re: [-1, 1], im: [-1, 1] } } },
  ],
])('every vector width gives the bytes of WebAssembly: %s', (_, scene) =>
  expectSameBytes(scene, ['numbers', 'rgb16']),
);

nativeTest('every vector width gives the bytes of WebAssembly: a reused zoom', () =>
  expectSameBytes(
    {
      size: '38x22',
      duration: 1.5,
      view: { center: [-0.7453, 0.1127], zoom: 1e3 },
      color: { shade: 0.5 },
      keyframes: [{ at: 1, view: { zoom: 8e3, rotate: 10 } }],
    },
    ['rgb8', 'yuv420'],
  ),
);

nativeTest(
  'every vector width gives the bytes of WebAssembly: a blurred cross-fade in floats',
  () =>
    expectSameBytes(
      {
        fps: 4,
        power: 2.5,
        'motion-blur': 1,
        color: { shade: 0.5 },
        keyframes: [{ at: 1, view: { zoom: 3 }, color: { by: 'distance' } }],
      },
      ['rgb16'],
    ),
);

nativeTest('every vector width gives the bytes of WebAssembly: random formulas', () => {
  const leaf = fc.constantFrom('z', 'z', 'c', 'k', '0.3', '0.4i');
  const grown = (part) =>
    fc.oneof(
      fc.tuple(fc.constantFrom(...FUNCTIONS), part).map(([name, a]) => `${name}(${a})`),
      fc.tuple(part, fc.constantFrom(...'+-*/^'), part).map((parts) => `(${parts.join('')})`),
    );
  const property = fc.asyncProperty(
    grown(grown(leaf)),
    fc.constantFrom(2, 2.5, -1),
    (term, power) =>
      expectSameBytes(
        { map: `z*z + ${term}*z + c`, power, iterations: 80, color: { by: 'iterations' } },
        ['numbers'],
      ),
  );
  return fc.assert(property, { seed: 1, numRuns: 5 });
});
