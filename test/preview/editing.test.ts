import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { hasChromium, launchChromium } from '../chromium.js';
import { workspace } from '../cli/command.js';
import { PHONE, pinch } from '../touch.js';
import { soon, useBrowser } from './tab.js';

const CLIP =
  'size: 96x64\nfps: 10\nkeyframes:\n  - { at: 1s, power: 3 }\n  - { at: 4s, power: 4 }\n';

describe.skipIf(!hasChromium)('the page', () => {
  const open = useBrowser();

  test('keeps the focus, the typing and the tried values while the scene changes', async () => {
    const tab = await open(CLIP);
    const { page } = tab;
    const field = (key) => tab.row(key).locator('[type=text]');
    await field('color.by').fill('stripes');
    await field('color.inside').click();
    await soon(() => page.isVisible('[data-key="color.stripes"]')).toBe(true);
    await page.keyboard.type('white');
    expect([await tab.value('color.inside'), tab.file()]).toEqual(['white', CLIP]);
    await page.keyboard.press('Enter');

    await tab.row('view.flip').locator('select').focus();
    await page.keyboard.press('ArrowDown');
    await page.keyboard.press('ArrowUp');
    expect(await page.evaluate(() => document.activeElement!.ariaLabel)).toBe('view.flip');

    await page.click('[aria-label="Keyframe at 1s"]');
    await page.selectOption('#ease', 'smooth');
    await soon(tab.file).toContain('ease: smooth');
    await page.click('#undo');
    await soon(tab.file).toBe(CLIP);
    tab.write(`${CLIP}color: { inside: red }\n`);
    await soon(() => tab.value('color.inside')).toBe('#ff0000');
    expect(await tab.value('color.by')).toBe('stripes');

    // Text that is typed counts without Enter, and a double click is one write.
    await field('color.cycle').fill('3');
    await page.dblclick('#write');
    await soon(() => tab.text('#toast')).toMatch(/^Wrote color.by, .*color.cycle at the top/);
    expect(tab.file()).toContain('cycle: 3');

    await field('color.cycle').fill('');
    await page.keyboard.press('Enter');
    await soon(() => tab.value('color.cycle')).toBe('3');
  });

  test('reverts a turn, keeps alpha, stops on round values, and takes a slip for a click', async () => {
    const tab = await open(
      'size: 96x64\ncolor: { inside: "#00000080" }\nduration: 1s\ndrive: { color.glow: u }\n',
    );
    const { page } = tab;
    await tab.row('view.rotate').locator('[type=range]').fill('60');
    await tab.row('power').locator('[type=range]').fill('3');
    await tab.row('color.inside').locator('[type=color]').fill('#ff0000');
    await soon(() => tab.value('color.inside')).toBe('#ff000080');
    expect(await tab.row('color.glow').innerText()).toContain('driven');
    const [zoom, { x, y }] = [await tab.zoom(), await tab.frame()];
    await tab.drag(x + 100, y + 100, 6, 3);
    await page.waitForSelector('#orbit');
    expect(await tab.zoom()).toBe(zoom);
    await page.mouse.wheel(0, -240);
    await page.waitForSelector('#explored');
    await page.click('#revert');
    await soon(() => tab.value('view.rotate')).toBe('0');
    await page.reload();
    await page.click('#back');
    await soon(() => page.isVisible('#explored')).toBe(false);
  });

  test('follows an orbit as far as the picture does', async () => {
    const tab = await open('size: 48x32\nview: { center: -0.74995+0.0101i, zoom: 1e5 }\n');
    const limit = Number(await tab.value('iterations'));
    expect(limit).toBeGreaterThan(50_000);
    const vantage = { seconds: 0 };
    const orbit = await (await tab.post('orbit', { vantage, point: { re: '0', im: '0' } })).json();
    expect(orbit.iterations).toBe(limit);
  });

  test('zooms in and out by a pinch, and has room for a finger', async () => {
    const tab = await open('size: 96x64\nview: { center: 0, zoom: 1 }\n', {}, PHONE);
    const { x, y, width, height } = await tab.frame();
    await pinch(tab.page, x + width / 2, y + height / 2, 50, 200);
    await soon(tab.zoom).toBeCloseTo(4, 1);
    expect(Math.hypot(...(await tab.center()).map(Number))).toBeLessThan(0.02);
    await pinch(tab.page, x + width / 2, y + height / 2, 200, 100);
    await soon(tab.zoom).toBeCloseTo(2, 1);
    const heights = await tab.page.$$eval('button', (all) =>
      all.map((one) => one.offsetHeight).filter(Boolean),
    );
    expect(Math.min(...heights)).toBeGreaterThanOrEqual(36);
  });

  test('opens an empty file, and selects the shots of a film', async () => {
    const tab = await open('');
    const { page } = tab;
    expect(await tab.text('#measures')).toBe('1280 × 720 · still');
    const film = 'size: 96x64\nshots:\n  - { duration: 2s }\n  - { duration: 2s, power: 3 }\n';
    tab.write(film);
    await page.click('#shots button:nth-child(2)');
    await soon(() => tab.value('shots.1.power')).toBe('3');
    expect(await page.innerText('#shots [aria-current=true]')).toBe('shot 2');
    await page.click('[aria-label="magma"]');
    await page.click('#write');
    await soon(tab.file).toBe(film.replace('3 }', '3, color: { palette: magma } }'));
  });

  test('finishes a film: adds and removes members, sets its length, and renders it', async () => {
    const { folder, start } = workspace({ 'a.yaml': 'size: 96x64\n' });
    const { child } = start('preview a.yaml --no-open --port 0 --threads 1 --backend cpu');
    let said = '';
    child.stderr.on('data', (chunk) => (said += chunk));
    await soon(() => said).toContain('http://');
    const browser = await launchChromium();
    onTestFinished(() => browser.close().then(() => void child.kill()));
    const page = await browser.newPage();
    await page.goto(/http\S+/.exec(said)![0]);
    const file = () => readFileSync(join(folder, 'a.yaml'), 'utf8');
    for (const noun of ['layer', 'caption', 'mark']) await page.click(`#add-${noun}`);
    await page.selectOption('[aria-label="color.layers.layer1.palette"]', 'ember');
    await page.click('#write');
    await soon(file).toMatch(/layer1:[^]*palette: ember[^]*caption1:[^]*mark1:/);
    await page.click('[aria-label="Remove layer1"]');
    await soon(file).not.toContain('layer');

    async function renderFor(duration) {
      await page.fill('[name=duration]', duration);
      await page.keyboard.press('Enter');
      await soon(() => page.innerText('#measures')).toContain(duration);
      await page.click('#render');
    }
    await renderFor('3000s');
    await soon(() => page.innerText('#render')).toMatch(/^Stop rendering, at \d+%/);
    await page.click('#render');
    await soon(() => page.innerText('#render')).toBe('Render the video');
    expect(existsSync(join(folder, 'renders/a.mp4'))).toBe(false);
    await renderFor('0.5s');
    const link = await page.locator('#rendered-file').evaluate((a: HTMLAnchorElement) => a.href);
    expect(Buffer.from(await (await fetch(link)).arrayBuffer())).toEqual(
      readFileSync(join(folder, 'renders/a.mp4')),
    );
  });
});
