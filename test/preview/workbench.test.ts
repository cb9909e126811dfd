import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { hasChromium } from '../chromium.js';
import { soon, useBrowser } from './tab.js';

const CLIP = `size: 120x80
fps: 10
keyframes:
  - { at: 1s, power: 3 }
  - { at: 4s, power: 4 }
`;

describe.skipIf(!hasChromium)('the page', () => {
  const open = useBrowser();

  test('tries values live, refuses a wrong one, and writes them', async () => {
    const tab = await open('size: 120x80\n');
    const { page } = tab;
    const before = await tab.pixels();
    await tab.row('color.shade').locator('[type=range]').fill('0.7');
    await tab.row('view.flip').locator('select').selectOption('true');
    const type = async (key: string, text: string) => {
      await tab.row(key).locator('[type=text]').fill(text);
      await page.keyboard.press('Enter');
    };
    await type('power', 'lots');
    await soon(() => tab.text('#toast')).toMatch(/"lots" is not a number/);
    await soon(() => tab.value('power')).toBe('2');
    await type('map', 'burning-ship');
    const wanted = await tab.rendered(
      '--set color.shade=0.7 --set view.flip=true --set map=burning-ship',
    );
    await soon(async () => (await tab.pixels()).equals(wanted)).toBe(true);
    expect(tab.file()).toBe('size: 120x80\n');

    await page.click('#write');
    await soon(tab.file).toBe(
      'size: 120x80\ncolor:\n  shade: 0.7\nview:\n  flip: true\nmap: burning-ship\n',
    );
    await soon(() => page.isVisible('#trial')).toBe(false);
    await page.click('#undo');
    await soon(async () => (await tab.pixels()).equals(before)).toBe(true);

    const { x, y, width, height } = await tab.frame();
    await page.mouse.click(x + width * 0.4, y + height * 0.4);
    await page.click('#use-julia');
    await soon(() => tab.value('julia')).toMatch(/^-[\d.]+ \+ 0\.\d+i$/);
    await soon(tab.center).toEqual(['0', '+0']);
    await page.click('#revert');
    await soon(() => tab.value('julia')).toBe('none');
  });

  test('moves, eases and deletes keyframes', async () => {
    const tab = await open(CLIP);
    const { page } = tab;
    const mark = (await page.locator('[aria-label="Keyframe at 1s"]').boundingBox())!;
    const track = (await page.locator('#track').boundingBox())!;
    await tab.drag(mark.x + mark.width / 2, mark.y + 9, track.width / 4, 0, 4);
    await soon(tab.file).toContain('{ at: 2s, power: 3 }');
    await page.selectOption('#ease', 'smooth');
    await soon(tab.file).toContain('{ at: 2s, power: 3, ease: smooth }');
    await soon(() => tab.text('#toast')).toMatch(/^Set the ease/);
    await page.focus('#track');
    await page.keyboard.press('.');
    await soon(() => page.isVisible('[aria-label="Keyframe at 2.1s"][aria-current=true]')).toBe(
      true,
    );
    await page.click('#delete');
    await soon(tab.file).toBe(CLIP.replace(/.*1s.*\n/, ''));
  });

  test('plays the sound under rendered frames, and shows words for lists and blends', async () => {
    const scene = `${CLIP}  - { at: 4s, color: { palette: [red, blue] } }\naudio: a.wav\n`;
    const tab = await open(scene, { 'a.wav': readFileSync('scenes/tune.wav') });
    const { page } = tab;
    const painted = (canvas: HTMLCanvasElement) =>
      canvas.getContext('2d')!.getImageData(0, 16, canvas.width, 1).data.filter(Boolean).length /
      4 /
      canvas.width;
    const share = await page.$eval('#waveform', painted);
    expect(share).toBeGreaterThan(0.1);
    expect(share).toBeLessThan(0.6);

    await page.keyboard.press('Shift+ArrowRight');
    await soon(() => tab.value('color.palette')).toBe('75% nightfall and 25% #ff0000, #0000ff');
    await page.keyboard.press('Space');
    await soon(() => page.getAttribute('#rendered', 'aria-label')).toBe(
      '40 of 40 frames are rendered',
    );
    await soon(() => tab.text('#progress')).toBe('Playing in real time');
    const asked: string[] = [];
    page.on('request', (request) => asked.push(request.url()));
    const shown = new Set();
    await soon(
      async () =>
        shown.add(await page.$eval('canvas#picture', (c: HTMLCanvasElement) => c.toDataURL())).size,
    ).toBeGreaterThan(3);
    expect(asked.filter((url) => url.endsWith('/reel'))).toEqual([]);
    const lag = () =>
      page.$eval('audio', (audio) =>
        audio.paused
          ? 9
          : Math.abs(
              audio.currentTime -
                parseFloat(document.querySelector<HTMLInputElement>('#time')!.value),
            ),
      );
    await soon(lag).toBeLessThan(0.25);
    await page.keyboard.press('Space');
    await soon(() => page.$eval('audio', (audio) => audio.paused)).toBe(true);

    const part = await fetch(`${tab.url.replace(/\/$/, '')}/sound`, {
      headers: { range: 'bytes=8-11' },
    });
    expect([part.status, await part.text()]).toEqual([206, 'WAVE']);
  });
});
