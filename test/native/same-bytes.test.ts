import { createHash } from 'node:crypto';
import fc from 'fast-check';
import { expect } from 'vitest';
import { renderFrames } from '../../src/clip/frames.js';
import { FUNCTIONS } from '../../src/formula/tree.js';
import { CpuProcessor } from '../../src/kernel/backends/cpu-processor.js';
import { quickestMachine } from '../../src/kernel/backends/native/gmp.js';
import { wasmCompiler } from '../../src/kernel/backends/wasm/compiler.js';
import { bigIntMachine } from '../../src/kernel/big/machine.js';
import { runOnCpu } from '../../src/runners/run-job.js';
import { everyFrame, oneAtATime, sceneOf } from '../in-thread.js';
import { compilers, nativeTest } from './compilers.js';

const machineFor = ({ name }) => (name === 'native' ? quickestMachine : () => bigIntMachine);
const runners = [await wasmCompiler(), ...compilers]
  .map((compiler) => ({ processor: new CpuProcessor(compiler), machine: machineFor(compiler) }))
  .map((hardware) => oneAtATime((job) => runOnCpu(job, hardware)));

async function expectSameBytes(values, formats) {
  const scene = sceneOf({ size: '37x23', ...values });
  const sequence = {
    ...everyFrame(scene),
    formats,
    reuse: true,
  };
  const digests: string[] = [];
  for (const runner of runners) {
    const hash = createHash('sha256');
    for await (const frame of renderFrames(sequence, runner))
      for (const need of formats) hash.update(frame[need]);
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
