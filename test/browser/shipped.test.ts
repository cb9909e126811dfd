/** A page's finished picture is the command's. */
import { spawn, spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { createRenderer, loadScene, parseScene, renderFrame, valuesAt } from '../../src/index.js';
import { hasChromium } from '../chromium.js';
import { scratchFolder } from '../output/videos.js';
import { mean } from '../plain.js';
import { SHIPPED } from '../shipped.js';
import { finishedPixels, rgbOf, site, useTabs, withElement } from './site.js';

describe.skipIf(!hasChromium)('in Chromium', () => {
  const open = useTabs();

  test('every shipped scene has the pixels of the command on wasm', async () => {
    const page = await open((await site({ 'index.html': withElement('') })).url);
    const renderer = createRenderer({ backend: 'wasm', threads: 1 });
    onTestFinished(() => renderer.close());
    const [html, png] = ['a.html', 'a.png'].map((name) => join(scratchFolder(), name));
    const differing = [];
    for (const name of SHIPPED) {
      const whole = loadScene(`scenes/${name}`);
      const isDense = name === 'music-video.yaml' || valuesAt(whole, '70%').mode !== 'escape';
      const scene = loadScene(`scenes/${name}`, {
        scale: 64 / whole.size.width,
        set: isDense ? { 'sampling.samples': 20_000 } : {},
      });
      const at = Number((0.7 * scene.duration).toFixed(2));
      await renderer.render(scene, { outputs: [html], at });
      const element = /<orbit-reel[^]*?<\/orbit-reel>/.exec(readFileSync(html, 'utf8'))![0];
      await page.evaluate((markup) => (document.body.innerHTML = markup), element);
      const [shown] = await Promise.all([
        finishedPixels(page),
        renderer.render(scene, { outputs: [png], at }),
      ]);
      if (!shown.equals(await rgbOf(png))) differing.push(name);
    }
    expect(differing).toEqual([]);
  }, 400_000);
});

const SCENE =
  'size: 64x48\niterations: 200\ncolor: { shade: 0.5 }\ntext: { a: { say: z ↦ z², size: 0.2 } }\n';
const expected = async () =>
  (await renderFrame(parseScene(SCENE), { backend: 'wasm', threads: 1 })).data;

describe.skipIf(!hasChromium)('on WebGPU', () => {
  const open = useTabs([
    '--enable-unsafe-webgpu',
    '--use-webgpu-adapter=swiftshader',
    '--enable-features=Vulkan',
  ]);

  test('a picture is nearly the same', async () => {
    const page = await open(
      (await site({ 'index.html': withElement(`<orbit-reel backend="gpu">${SCENE}</orbit-reel>`) }))
        .url,
    );
    const [shown, wanted] = [await finishedPixels(page), await expected()];
    expect(mean(Array.from(shown, (level, n) => Math.abs(level - wanted[n])))).toBeLessThan(1);
  });
});

const firefox = ['firefox-esr', 'firefox'].find(
  (name) => spawnSync(name, ['--version']).status === 0,
);
if (!firefox && process.env.CI === 'true')
  throw new Error('This test needs firefox-esr on the PATH.');
if (!firefox) console.warn('There is no Firefox on the PATH. Skipping its test.');

test.skipIf(!firefox)('in Firefox, a picture has those pixels too', async () => {
  const report = `<script>
    const reel = document.querySelector('orbit-reel');
    reel.ready
      .then(() => reel.shadowRoot.querySelector('canvas').toDataURL(), (error) => error.message)
      .then((body) => fetch('result', { method: 'POST', body }));
  </script>`;
  const { url, posted } = await site({
    'index.html': withElement(`<orbit-reel backend="wasm">${SCENE}</orbit-reel>${report}`),
  });
  const profile = scratchFolder();
  // Whatever Firefox asks of other hosts goes to this test's own server.
  const proxies = ['http', 'ssl'].flatMap((kind) => [
    [kind, '127.0.0.1'],
    [`${kind}_port`, Number(new URL(url).port)],
  ]);
  const settings = [['type', 1], ...proxies].map(
    ([name, value]) => `user_pref("network.proxy.${name}", ${JSON.stringify(value)});`,
  );
  writeFileSync(join(profile, 'user.js'), settings.join('\n'));
  const child = spawn(firefox!, ['--headless', '--no-remote', '--profile', profile, url], {
    stdio: 'ignore',
    env: { ...process.env, HOME: profile },
  });
  const ended = new Promise((resolve) => child.on('close', resolve));
  await expect
    .poll(() => posted[0], { timeout: 100_000, interval: 200 })
    .toBeDefined()
    .finally(() => child.kill() && ended);
  expect(posted[0]).toMatch(/^data:/);
  expect(
    (await rgbOf(Buffer.from(posted[0].split(',')[1], 'base64'))).equals(await expected()),
  ).toBe(true);
});
