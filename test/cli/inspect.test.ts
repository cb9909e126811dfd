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
