import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as wait } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { locate, orbit, parseScene, renderFrame, valuesAt } from '../../src/index.js';
import { hasChromium } from '../chromium.js';
import { workspace } from '../cli/command.js';
import { soon } from '../preview/tab.js';
import { PHONE, pinch } from '../touch.js';
import { finishedPixels, site, useTabs, withElement } from './site.js';

const STILL = 'size: 96x64\nview: { center: 0, zoom: 1 }\n';
const rendered = async (text, options = {}) =>
  Buffer.from((await renderFrame(parseScene(text, options), { backend: 'wasm', threads: 1 })).data);
const viewOf = (page, selector = 'orbit-reel') =>
  page.$eval(selector, (reel) => reel.ready.then(() => reel.view));

async function exported(files, name = 'a.yaml') {
  const { folder, run } = workspace(files);
  expect(await run([name, '-o', 'a.html'].join(' '))).toMatchObject({ code: 0 });
  const path = join(folder, 'a.html');
  return { url: pathToFileURL(path).href, html: readFileSync(path, 'utf8'), folder };
}

test('a page without words is under 1 MB compressed, and has neither comments nor paths', async () => {
  const { html, folder } = await exported({
    'a.yaml': `${STILL}color: { palette: mine.map } # private`,
    'mine.map': '9 9 9\n1 1 1\n',
  });
  expect(gzipSync(html).length).toBeLessThan(1e6);
  expect(
    [folder, 'mine.map', '# private', process.cwd()].filter((text) => html.includes(text)),
  ).toEqual([]);
});

describe.skipIf(!hasChromium)('in Chromium', () => {
  const open = useTabs();

  test('a page on the disk zooms by box, wheel and key, and its address has the view with all its digits', async () => {
    const { url } = await exported({ 'a.yaml': STILL });
    const page = await open(url);
    expect(await finishedPixels(page)).toEqual(await rendered(STILL));
    expect(await page.evaluate(() => typeof SharedArrayBuffer)).toBe('undefined');
    const { x, y, width, height } = (await page.locator('#frame').boundingBox())!;
    await page.mouse.move(x + width / 4, y + height / 4);
    await page.mouse.down();
    await page.mouse.move(x + (3 * width) / 4, y + (3 * height) / 4);
    await page.mouse.up();
    await page.mouse.wheel(0, -240);
    await soon(async () => Number((await viewOf(page)).zoom)).toBeCloseTo(4, 1);
    await page.keyboard.press('+');
    await soon(async () => Number((await viewOf(page)).zoom)).toBeCloseTo(8, 1);

    const view = { center: `0.${'0'.repeat(59)}1+1i`, zoom: '1e58', rotate: 20 };
    await page.$eval('orbit-reel', (reel, given) => (reel.view = given), view);
    const deep = await rendered(JSON.stringify({ size: '96x64', view }));
    expect(await finishedPixels(page)).toEqual(deep);
    await soon(() => page.url()).toMatch(/#re=.*&im=1&zoom=1e58&rotate=20$/);
    expect(await finishedPixels(await open(page.url()))).toEqual(deep);
  });

  test("a scene's words stay text, and a bad link or scene shows its mistake", async () => {
    const say = `</orbit-reel></script><img id=x src=x onerror='alert(1)'> &amp; <!--`;
    const scene = `${STILL}text: { a: ${JSON.stringify(say)} }\nmap: sin(z) + c\n`;
    const { url } = await exported({ 'a.yaml': scene });
    const page = await open(url);
    expect(await finishedPixels(page)).toEqual(await rendered(scene));
    for (const [link, mistake] of [
      ['zoom=1e99999999', /exponent|at most|too large|out of range/],
      ['zoom=1e50', /too deep/],
      ['re=<img id=x>', /in re, "<img id=x>" is not a number/],
      ['t=soon', /not a time/],
    ] as const) {
      await page.evaluate((hash) => (location.hash = hash), link);
      await soon(() => page.locator('#problem').allInnerTexts()).toEqual([
        expect.stringMatching(mistake),
      ]);
    }
    await page.click('#problem button');
    await soon(() => page.locator('#problem').count()).toBe(0);
    const setting = page.$eval(
      'orbit-reel',
      (reel) => ((reel.scene = 'color: { palette: <b id=x> }'), reel.ready),
    );
    await expect(setting).rejects.toThrow('unknown palette');
    expect(await page.innerText('#problem')).toMatch(/scene.yaml:1 unknown palette "<b id=x>"/);
    expect(await page.locator('#x').count()).toBe(0);
  });

  test('a page plays its clip with its sound, and is scrubbed', async () => {
    const scene =
      'size: 96x64\nfps: 10\nduration: 2s\naudio: { file: a.wav, start: 1s }\nkeyframes: [{ at: 2s, view: { zoom: 50 } }]';
    const page = await open(
      (await exported({ 'a.yaml': scene, 'a.wav': readFileSync('scenes/tune.wav') })).url,
    );
    await page.click('#play');
    const lag = () =>
      page.$eval('audio', (audio) =>
        audio.paused || !audio.currentTime
          ? 9
          : Math.abs(audio.currentTime - audio.getRootNode().host.time),
      );
    await soon(lag).toBeLessThan(0.25);
    expect(await page.$eval('audio', (audio) => audio.duration)).toBeCloseTo(2, 0);
    await page.fill('#scrubber', '15');
    await soon(() => page.url()).toMatch(/#t=1.5$/);
    expect(await page.$eval('audio', (audio) => audio.paused)).toBe(true);
  });

  test('elements share a page, fetch their files, tell of changes, and rest when idle or out of sight', async () => {
    const { url } = await site({
      'index.html': withElement(`<orbit-reel src="in/a b.yaml" style="width: 300px"></orbit-reel>
        <orbit-reel id="julia" style="width: 300px">
          size: 96x64
          julia: i
        </orbit-reel>
        <orbit-reel id="lost" src="none.yaml" style="width: 300px"></orbit-reel>
        <orbit-reel id="slow" style="margin-top: 3000px">{ mode: buddhabrot, sampling: { samples: 1e12 } }</orbit-reel>
        <script>heard = []; for (const name of ['viewchange', 'pointpick']) addEventListener(name, ({ detail }) => heard.push(detail))</script>`),
      'in/a b.yaml': 'extends: ../base.yaml\nduration: audio\naudio: a.wav\n',
      'base.yaml': STILL,
      'in/a.wav': readFileSync('scenes/tune.wav'),
    });
    const page = await open(url);
    expect(await finishedPixels(page)).toEqual(await rendered(STILL));
    expect(await finishedPixels(page, '#julia')).toEqual(await rendered('size: 96x64\njulia: i'));
    await expect(viewOf(page, '#lost')).rejects.toThrow(
      'cannot read none.yaml: the server answered 404',
    );

    const session = await page.context().browser()!.newBrowserCDPSession();
    const cpuSeconds = async () =>
      (await session.send('SystemInfo.getProcessInfo')).processInfo.reduce(
        (sum, { cpuTime }) => sum + cpuTime,
        0,
      );
    async function busyness() {
      const before = await cpuSeconds();
      await wait(1000);
      return (await cpuSeconds()) - before;
    }
    await soon(busyness).toBeLessThan(0.05);
    await page.locator('#slow').scrollIntoViewIfNeeded();
    await page.waitForSelector('#slow canvas.painted');
    expect(await busyness()).toBeGreaterThan(0.1);
    await page.evaluate(() => scrollTo(0, 0));
    await soon(busyness).toBeLessThan(0.05);

    await page.locator('#julia #frame').click();
    await page.keyboard.press('+');
    await soon(() => page.evaluate('heard')).toEqual([
      expect.objectContaining({ point: expect.stringMatching(/i$/) }),
      expect.objectContaining({ center: '0+0i' }),
    ]);
    await soon(() => page.innerText('#julia #fate')).toMatch(/Escapes|Cycles/);
    await soon(() => page.url()).toMatch(/#julia.re=0&julia.im=0&julia.zoom=/);
  });

  test('an exported page takes keys at once', async () => {
    const page = await open((await exported({ 'a.yaml': STILL })).url);
    await viewOf(page);
    await page.keyboard.press('+');
    await soon(async () => (await viewOf(page)).zoom).toBe('2');
  });

  /** The manual's own element, in a long post. */
  async function post(options?: object) {
    const [element] = /<orbit-reel id="rabbit">.*/.exec(readFileSync('docs/browser.md', 'utf8'))!;
    const body = `<div style="width: 300px">${element}</div><p id="notes" style="margin-top: 3000px">`;
    const page = await open((await site({ 'index.html': withElement(body) })).url, options);
    return { page, first: await viewOf(page) };
  }

  test('the wheel scrolls past an element until it is clicked, and a footnote leaves its view', async () => {
    const { page, first } = await post();
    await page.mouse.move(100, 100);
    await page.mouse.wheel(0, 20);
    await soon(() => page.evaluate('scrollY')).toBe(20);
    expect(await viewOf(page)).toEqual(first);
    await page.click('[aria-label="Zoom in"]');
    await soon(() => page.url()).toMatch('rabbit.zoom');
    const zoomed = await viewOf(page);
    await page.evaluate(() =>
      new Promise((done) => ((onhashchange = done), (location.hash = 'notes'))).then(() => 0),
    );
    expect(await viewOf(page)).toEqual(zoomed);
  });

  test('a swipe scrolls past an element, and does not pan it', async () => {
    const { page, first } = await post(PHONE);
    const session = await page.context().newCDPSession(page);
    const touch = (type, ...ys) =>
      session.send('Input.dispatchTouchEvent', {
        type,
        touchPoints: ys.map((y) => ({ x: 100, y })),
      });
    await touch('touchStart', 150);
    for (let y = 130; y > 20; y -= 20) await touch('touchMove', y);
    await touch('touchEnd');
    await soon(() => page.evaluate('scrollY')).toBeGreaterThan(0);
    expect(await viewOf(page)).toEqual(first);
  });

  test('a finger pinches in and out', async () => {
    const page = await open((await exported({ 'a.yaml': STILL })).url, PHONE);
    await viewOf(page);
    const { x, y, width, height } = (await page.locator('#frame').boundingBox())!;
    await pinch(page, x + width / 2, y + height / 2, 200, 100);
    await soon(async () => Number((await viewOf(page)).zoom)).toBeCloseTo(0.5, 1);
  });

  test('orbitreel/browser gives what the library gives', async () => {
    const page = await open((await site({ 'index.html': '' })).url);
    const text = `${STILL}keyframes: [{ at: 2s, power: 3 }]`;
    const got = await page.evaluate(`import('./browser.js').then(async (library) => {
      const scene = library.parseScene(${JSON.stringify(text)}, { set: { 'color.glow': 0.5 } });
      const { data, ...frame } = await library.renderFrame(scene);
      const refusal = await library.renderFrame(scene, { format: 'gif' }).catch((error) => error instanceof library.UsageError);
      return [frame, [...data], library.valuesAt(scene, 1), library.orbit('i', { steps: 3 }), library.locate(-1.75, { zoom: 30 }), refusal];
    })`);
    const options = { set: { 'color.glow': 0.5 } };
    expect(got).toEqual([
      { time: 0, width: 96, height: 64, channels: 3 },
      [...(await rendered(text, options))],
      valuesAt(parseScene(text, options), 1),
      orbit('i', { steps: 3 }),
      locate(-1.75, { zoom: 30 }),
      true,
    ]);
  });
});
