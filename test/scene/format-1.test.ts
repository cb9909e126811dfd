import { expect, test } from 'vitest';
import { loadScene, valuesAt } from '../../src/index.js';

test('a scene stored in format 1 keeps its meaning', () => {
  const scene = loadScene('test/fixtures/scene-1.yaml');
  expect(scene).toMatchObject({ size: { width: 1280, height: 720 }, frames: 1918, warnings: [] });
  const halfway = valuesAt(scene, 20);
  expect(Number(halfway.view.zoom)).toBeCloseTo(1000);
  expect(halfway).toMatchObject({
    mode: 'escape',
    power: 3,
    params: { a: '0.25-0.5i' },
    z0: '0.1+0i',
    iterations: 2000,
    bailout: 100,
    'motion-blur': 0.5,
    view: { center: '-0.743643887037158704752191506114774+0.1i', rotate: 10, flip: true },
    color: { palette: ['#000080', '#ffd700'], by: 'distance', inside: '#102030', cycle: 2 },
  });
  expect(valuesAt(scene, 60)).toMatchObject({
    mode: 'nebulabrot',
    channels: {
      red: { iterations: 900, 'min-iterations': 3, orbits: 'escaping' },
      green: { iterations: 90, 'min-iterations': 9, orbits: 'bounded', gain: 2 },
    },
    sampling: { samples: 42e6, seed: 7, strategy: 'uniform', skip: 2, z0: { re: [-0.5, 0.5] } },
    color: { exposure: 1, clip: [0.1, 0.9], denoise: 1 },
  });
  expect(valuesAt(scene, '1:10')).toMatchObject({ mode: 'flame', color: { domain: 'c^2' } });
});
