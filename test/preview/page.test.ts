import { readFileSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import { Decimal } from 'decimal.js';
import { describe, expect, test } from 'vitest';
import { hasChromium } from '../chromium.js';
import { pixelsOf } from './served.js';
import { soon, useBrowser } from './tab.js';

const STILL = 'size: 240x160\nview: { center: -0.5, zoom: 1 }\n';
const CLIP = `size: 240x160
fps: 10
view: { center: -0.75 + 0.1i }
keyframes:
  - { at: 0s, view: { zoom: 1 } }
  - { at: 1s, view: { rotate: 0 } }
  - { at: 4s, view: { zoom: 10000 } }
`;

describe.skipIf(!hasChromium)('the page', () => {
  const open = useBrowser();

  test('follows saves, keeps the playhead, and shows a mistake over the last good picture', async () => {
    const tab = await open(CLIP);
    const { page } = tab;
    await page.keyboard.press('Shift+ArrowRight');
    await soon(tab.zoom).toBe(10);
    const before = await tab.pixels();

    tab.write(`${CLIP}color: { inside: red }\n`, 'swap');
    renameSync(join(tab.folder, 'swap'), tab.path);
    await soon(() => tab.value('color.inside')).toBe('#ff0000');
    const after = await tab.pixels();
    expect(after.equals(before)).toBe(false);
    expect(await page.inputValue('#time')).toBe('1s');

    tab.write(`${CLIP}color: { palette: <b id=x>bold }\n`);
    await soon(() => page.innerText('#problem')).toMatch(
      /a\.yaml:8 unknown palette "<b id=x>bold"[^]*8 \| color:/,
    );
    expect(await page.locator('#x').count()).toBe(0);
    expect((await tab.pixels()).equals(after)).toBe(true);
    expect(await page.isDisabled('#add')).toBe(true);

    tab.write(CLIP);
    await soon(() => tab.value('color.inside')).toBe('#000000');
    expect((await tab.pixels()).equals(before)).toBe(true);
    expect(await page.isVisible('#problem')).toBe(false);

    await tab.close();
    await soon(() => page.innerText('#problem')).toContain('The preview has stopped');
  });

  test('scrubs, steps and plays, also in a narrow window', async () => {
    const tab = await open(CLIP);
    const { page } = tab;
    await page.setViewportSize({ width: 360, height: 700 });
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(360);
    const time = () => page.inputValue('#time');
    const thumbnails = () =>
      page.$$eval('#thumbnails canvas', (all: HTMLCanvasElement[]) =>
        all.map((c) => c.toDataURL()),
      );
    await soon(async () => new Set(await thumbnails()).size).toBe(5);

    const track = (await page.locator('#track').boundingBox())!;
    await tab.drag(track.x + 2, track.y + 9, 0.75 * track.width - 2, 0, 12);
    await soon(tab.zoom).toBe(1000);
    expect((await tab.pixels()).equals(await tab.rendered('--at 3s'))).toBe(true);

    const times = [];
    for (const key of ['ArrowLeft', '[', 'ArrowRight', ']', 'ArrowRight', 'Home', 'End']) {
      await page.keyboard.press(key);
      times.push(await time());
    }
    expect(times).toEqual(['2.9s', '1s', '1.1s', '4s', '4s', '0s', '4s']);
    await page.click('[aria-label="Keyframe at 1s"]');
    expect(await time()).toBe('1s');

    await page.keyboard.press('Space');
    await soon(tab.zoom).toBeGreaterThan(15);
    await page.keyboard.press('Space');
    await tab.finished();
    expect(Math.log10(await tab.zoom())).toBeCloseTo(parseFloat(await time()), 4);

    await page.fill('#time', '20f');
    await page.keyboard.press('Enter');
    await soon(tab.zoom).toBe(100);

    // A key straight after Enter or Escape is a shortcut.
    for (const [text, key, next] of [
      ['2s', 'Enter', '2.1s'],
      ['3s', 'Escape', '2.2s'],
      ['1s', 'Enter', '1.1s'],
    ]) {
      await page.fill('#time', text);
      await page.keyboard.press(key);
      await page.keyboard.press('ArrowRight');
      await soon(time).toBe(next);
    }
    for (const [text, toast] of [
      ['soon', /not a time/],
      ['1s', /^$/],
    ] as const) {
      await page.fill('#time', text);
      await page.keyboard.press('Enter');
      await expect.poll(() => tab.text('#toast'), { timeout: 5000 }).toMatch(toast);
    }

    await page.keyboard.press('o');
    await page.waitForSelector('#orbit-overlay text');
    const number = (await page.locator('#orbit-overlay text').first().boundingBox())!;
    expect(number.height).toBeGreaterThan(11);

    await page.keyboard.press('+');
    await soon(tab.zoom).toBe(20);
    await page.reload();
    await soon(tab.zoom).toBe(20);
    expect(await time()).toBe('1s');
    await page.keyboard.press('d');
    await page.keyboard.press('i');
    await soon(() => tab.text('#toast')).toMatch(/^Updated .* 1s, and wrote .* at 4s/);
  });

  test('zooms at the pointer, pans, goes back, snaps and resets', async () => {
    const tab = await open(STILL);
    const { page } = tab;
    const frame = await tab.frame();
    const [x, y] = [Math.round(frame.x + 200), Math.round(frame.y + 150)];
    const unit = 4 / frame.height;
    const offset = [
      (x - frame.x - frame.width / 2) * unit,
      (frame.y + frame.height / 2 - y) * unit,
    ];
    const isAt = (re: number, im: number) =>
      soon(async () => (await tab.center()).map(Number)).toEqual([
        expect.closeTo(re, 4),
        expect.closeTo(im, 4),
      ]);

    await page.mouse.move(x, y);
    await page.mouse.wheel(0, -240);
    await soon(tab.zoom).toBe(2);
    const [re, im] = [-0.5 + offset[0] / 2, offset[1] / 2];
    await isAt(re, im);

    await page.keyboard.down('Shift');
    await tab.drag(x, y, 60, 30, 3);
    await page.keyboard.up('Shift');
    await isAt(re - 30 * unit, im + 15 * unit);
    await page.mouse.down({ button: 'right' });
    await page.mouse.move(x + 60, y);
    await page.mouse.up({ button: 'right' });
    await isAt(re - 30 * unit, im);
    await page.click('#back');
    await isAt(re - 30 * unit, im + 15 * unit);
    await page.click('#pan-tool');
    await tab.drag(x, y, -20, 0);
    await isAt(re - 20 * unit, im + 15 * unit);
    await page.click('#back');
    await page.keyboard.press('Backspace');
    await isAt(re, im);
    await page.click('#reset');
    await isAt(-0.5, 0);
    expect(await page.isVisible('#explored')).toBe(false);

    // Two and a half steps of half a unit left, to -1.75, and in.
    for (const key of 'aa+a+++') await page.keyboard.press(key);
    await soon(tab.zoom).toBe(16);
    await isAt(-1.75, 0);
    await page.click('#snap');
    await soon(() => tab.text('#toast')).toBe('A miniature set of period 3');
    // The real root of c³ + 2c² + c + 1.
    await soon(async () => (await tab.center())[0]).toMatch(/^-1\.75487766624/);

    // A save leaves the explored view alone, unless it is to the view.
    tab.write(`${STILL}color: { cycle: 3 }`);
    await soon(() => tab.value('color.cycle')).toBe('3');
    expect(await tab.zoom()).toBeGreaterThan(50);
    tab.write(STILL.replace('zoom: 1', 'zoom: 3'));
    await soon(tab.zoom).toBe(3);

    await page.keyboard.press('+');
    await page.click('#add-zoom');
    await soon(tab.file).toMatch(/zoom: 3 }\nkeyframes:\n {2}- at: 10s\n[^]*zoom: 6\n/);

    // A time that is typed counts without Enter.
    await soon(() => tab.text('#measures')).toMatch(/10s$/);
    await page.fill('#time', '12s');
    await page.click('#add');
    await soon(() => tab.text('#toast')).toBe('Added a keyframe at 12s');
  });

  test('a box zoom past 1e20 becomes a keyframe that the command renders the same', async () => {
    const scene = '# Mine.\nsize: 240x160\nduration: 2s\nview: { flip: true, rotate: 30 } # so\n';
    const tab = await open(scene);
    const frame = await tab.frame();
    const [cos, sin] = [Math.cos(Math.PI / 6), Math.sin(Math.PI / 6)];
    await tab.page.keyboard.press('End');

    // The set branches at every scale around i, so each box is drawn about where that should be.
    for (let zoom = await tab.zoom(); zoom < 1e20; zoom = await tab.zoom()) {
      const [re, im] = await tab.center();
      const scale = (zoom * frame.height) / 4;
      const [a, b] = [-Number(re) * scale, new Decimal(im).minus(1).toNumber() * scale];
      const x = frame.x + frame.width / 2 + (a * cos + b * sin);
      const y = frame.y + frame.height / 2 - (b * cos - a * sin);
      await tab.drag(x - 7, y - 4, 14, 9);
      await soon(async () => (await tab.zoom()) / zoom).toBeCloseTo(frame.width / 14, 0);
    }
    await tab.page.click('[aria-label="magma"]');
    await soon(() => tab.value('color.palette')).toBe('magma');
    const shown = await tab.pixels();
    expect(new Set(shown).size).toBeGreaterThan(100);

    await tab.page.click('#copy');
    await soon(() => tab.text('#toast')).toMatch(/^Copied/);
    const copied = await tab.page.evaluate(() => navigator.clipboard.readText());
    expect(copied).toMatch(
      /^keyframes:\n {2}- at: 2s\n.*\n +center: -?0\.\d{22,} \+ [01]\.\d{22,}i\n/,
    );
    await tab.page.click('#add');
    await soon(() => tab.text('#toast')).toBe('Added a keyframe at 2s');
    expect(tab.file()).toBe(`${scene}${copied.replaceAll('\r', '')}`);
    expect((await tab.rendered('--at 2s')).equals(shown)).toBe(true);
    expect((await tab.pixels()).equals(shown)).toBe(true);
    expect(await tab.page.isVisible('#explored')).toBe(false);

    const download = tab.page.waitForEvent('download');
    await tab.page.click('#save');
    expect((await download).suggestedFilename()).toBe('a-60.png');
    expect((await pixelsOf(readFileSync(await (await download).path()))).equals(shown)).toBe(true);
  });

  test("a click shows a point's orbit, its fate and its Julia set", async () => {
    const tab = await open(STILL);
    const { page } = tab;
    const frame = await tab.frame();
    const click = (re: number, im: number) =>
      page.mouse.click(
        frame.x + frame.width / 2 + ((re + 0.5) * frame.height) / 4,
        frame.y + frame.height / 2 - (im * frame.height) / 4,
      );
    const juliaMiddle = () =>
      page.$eval('canvas#julia', (canvas: HTMLCanvasElement) =>
        canvas.getContext('2d')!.getImageData(360, 240, 1, 1).data.join(),
      );

    // The middle of the upper bulb, whose Julia set holds 0.
    await click(-0.1226, 0.7449);
    await soon(() => tab.text('#fate')).toBe('Cycles with period 3');
    await soon(juliaMiddle).toBe('0,0,0,255');

    // 1, 2, 5, 26, 677: past a radius of 256 at the fifth.
    await click(1, 0);
    await soon(() => tab.text('#fate')).toBe('Escapes at step 5');
    const parts = await page.locator('#steps td:nth-child(2)').allInnerTexts();
    expect(parts.slice(0, 3).map((part) => Math.round(Number(part)))).toEqual([1, 2, 5]);
    await soon(juliaMiddle).not.toBe('0,0,0,255');
    const second = await page.$eval('#orbit-overlay .dots', (path: SVGPathElement) => {
      const [x, y] = path.getAttribute('d')!.split('M')[2].split(/[ h]/).map(Number);
      return new DOMPoint(x, y).matrixTransform(path.getScreenCTM()!).x;
    });
    expect(Math.abs(second - frame.x - frame.width / 2 - (2.5 * frame.height) / 4)).toBeLessThan(4);

    await page.keyboard.press('Escape');
    expect(await page.locator('#orbit:visible, #orbit-overlay *').count()).toBe(0);
  });
});
