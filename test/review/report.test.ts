import { readFileSync, rmSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { expect, onTestFinished, test } from 'vitest';
import { fileNameOf } from '../../src/review/places.js';
import { hasChromium, launchChromium } from '../chromium.js';
import { CLIP, diff, enterApproved, STILL, write } from './project.js';

const NAME = process.platform === 'win32' ? "z &amp; $'" : `z <!--<script><b id="name">&amp; $'`;
const VALUE = '</script><b id="value">';

test.skipIf(!hasChromium)(
  'the report works from disk, and shows names and values as text',
  async () => {
    await enterApproved({ 'scenes/a.yaml': CLIP, [`scenes/${NAME}.yaml`]: STILL });
    const index = `renders/approved/${fileNameOf(NAME)}/frames.json`;
    write(index, readFileSync(index, 'utf8').replace('"mandelbrot"', JSON.stringify(VALUE)));
    write(`scenes/${NAME}.yaml`, { ...STILL, color: { inside: '#ff000080' } });
    rmSync('renders/approved/a/2s.png');
    const url = pathToFileURL((await diff()).report).href;

    const browser = await launchChromium();
    onTestFinished(() => browser.close());
    const page = await browser.newPage({ offline: true });
    const trouble: string[] = [];
    page.on('pageerror', ({ message }) => trouble.push(message));
    page.on('console', (message) => trouble.push(message.text()));
    page.on('request', (request) => request.url() === url || trouble.push(request.url()));
    await page.goto(url);
    const texts = (selector: string) => page.locator(selector).allInnerTexts();
    const style = (selector: string, name: string) =>
      page.$eval(selector, (node, key) => getComputedStyle(node).getPropertyValue(key), name);

    expect(await texts('#frames small')).toEqual([
      expect.stringMatching(/^changed/),
      'new',
      'same',
      'same',
    ]);
    expect(await texts('#title')).toEqual([`${NAME} at 0s`]);
    expect(await texts('td')).toEqual([
      'map',
      VALUE,
      'mandelbrot',
      'color.inside',
      '#000000',
      '#ff000080',
    ]);
    expect(await page.locator('#name, #value').count()).toBe(0);

    expect(await texts('figcaption:visible')).toEqual(['Approved', 'Current']);
    await page.hover('#current');
    expect(await texts('#pixel')).toEqual([expect.stringContaining('0 0 0 → 255 0 0 / 128')]);
    const width = parseFloat(await style('#current img', 'width'));
    await page.keyboard.press('+');
    expect(await style('#current img', 'width')).toBe(`${2 * width}px`);
    expect(await style('#current img', 'image-rendering')).toBe('pixelated');

    await page.click('text=Slider');
    const stage = (await page.locator('#stage').boundingBox())!;
    await page.mouse.move(stage.x + stage.width / 2, stage.y + stage.height / 2);
    await page.mouse.down();
    await page.mouse.move(stage.x + stage.width / 4, stage.y + stage.height / 2);
    await page.mouse.up();
    expect(await style('#current', 'clip-path')).toMatch(/ 2[45][.\d]*%\)$/);
    await page.click('text=Blink');
    for (const opacity of ['0', '1']) {
      await expect.poll(() => style('#current', 'opacity'), { timeout: 10_000 }).toBe(opacity);
    }
    await page.keyboard.press('4');
    expect(await texts('figcaption:visible')).toEqual(['Changed pixels']);

    await page.keyboard.press('ArrowRight');
    expect(await texts('#title, figcaption:visible')).toEqual(['a at 2s', 'Current']);
    await page.keyboard.press('ArrowLeft');
    expect(await texts('#title')).toEqual([`${NAME} at 0s`]);
    expect(trouble).toEqual([]);
  },
);
