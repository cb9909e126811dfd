import { expect, it } from 'vitest';
import { workspace } from './command.js';

it('orbit takes a negative point as an ordinary argument', async () => {
  const { code, stdout } = await workspace().run('orbit -1-1i --steps 7');
  expect(code).toBe(0);
  expect(stdout).toBe('-1-1i\n-1+1i\n-1-3i\n-9+5i\n55-91i\n-5257-10011i\n-72584073+105255653i\n');
});

it("orbit follows a scene's map, or --set", async () => {
  const { run } = workspace({ 'cube.yaml': 'power: 3' });
  expect((await run('orbit --steps 3 -1 cube.yaml')).stdout).toBe('-1+0i\n-2+0i\n-9+0i\n');
  expect((await run('orbit 1 --set power=4 --steps 3')).stdout).toBe('1+0i\n2+0i\n17+0i\n');
});

it('a new scene passes check, and info describes it', async () => {
  const { run } = workspace();
  expect((await run('new demo')).code).toBe(0);
  expect((await run('check demo.yaml')).code).toBe(0);
  expect(JSON.parse((await run('info demo.yaml --set duration=99s --fps 2')).stdout).frames).toBe(
    198,
  );
});

it('doctor fails only when no video can be made', async () => {
  const { run } = workspace();
  const [well, ill] = await Promise.all([run('doctor'), run('doctor --ffmpeg missing')]);
  expect([well.code, ill.code]).toEqual([0, 1]);
  expect(well.stdout).toMatch(/wasm +yes[^]*ffmpeg +yes/);
  expect(ill.stdout).toMatch(/ffmpeg +no/);
});

it('info shows the iterations that auto chose for the place', async () => {
  const { run } = workspace({ 'a.yaml': 'view: { center: -0.75+0.0001i, zoom: 1e10 }' });
  // An orbit from −3/4 + εi escapes after about π/ε steps.
  const { iterations } = JSON.parse((await run('info a.yaml')).stdout);
  expect(iterations).toBeGreaterThan(Math.PI / 1e-4);
  expect(iterations).toBeLessThan((2 * Math.PI) / 1e-4);
});

it('check says which frames are reused, and why the others are not', async () => {
  const keyframes = [
    { at: 2, view: { zoom: 30 }, iterations: 2000, power: 2 },
    { at: 3, power: 3 },
  ];
  const { run } = workspace({
    'a.yaml': JSON.stringify({ size: '160x90', view: { center: 'i' }, keyframes }),
  });
  expect((await run('check a.yaml')).stderr).toMatch(
    /frames 0-60: reused.*\n +frames 61-89: computed one by one, since the orbits change/,
  );
});

it('check says which frames of a density clip share their orbits', async () => {
  const keyframes = [
    { at: 2, view: { zoom: 3, turn: { 'zr-cr': 0 } } },
    { at: 3, view: { turn: { 'zr-cr': 30 } } },
  ];
  const { run } = workspace({ 'a.yaml': JSON.stringify({ mode: 'flame', keyframes }) });
  expect((await run('check a.yaml')).stderr).toMatch(
    /frames 0-60: reused from orbits.*\n +frames 61-89: computed one by one, since the orbits, view.turn/,
  );
});

it('check tells the samplings on the two sides of a cut apart, and names a change of measure', async () => {
  const keyframes = [
    { at: 2, view: { center: 'i', zoom: 30 } },
    { at: '61f', view: { center: -1.75, zoom: 10 }, ease: 'hold' },
    { at: 4, view: { zoom: 300 }, color: { stripes: 3 } },
    { at: 5, color: { stripes: 6 } },
  ];
  const top = { size: '160x90', view: { center: 'i' }, color: { by: 'stripes', stripes: 3 } };
  const { run } = workspace({ 'a.yaml': JSON.stringify({ ...top, keyframes }) });
  expect((await run('check a.yaml')).stderr.trim().split(/\n +/).slice(1)).toEqual([
    'frames 0-60: reused from one sampling of the plane',
    'frames 61-120: reused from another sampling of the plane',
    'frames 121-149: computed one by one, since what color.by or a layer measures changes',
  ]);
});
