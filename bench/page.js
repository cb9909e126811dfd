// What a live page weighs, and how soon it shows its picture. It needs Chromium.
import { existsSync, readFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { gzipSync } from 'node:zlib';
import { chromium } from 'playwright-core';
import { command, growthRow, MAIN, scenePath, scratch, timed, Unavailable } from './measure.js';
import { quickest } from './whole.js';

const ROUNDS = 3;
/** A frame near the end of the zoom, whose orbits take most of its time. */
const AT = '12s';

/** Seconds from asking a new browser for a page, until each of the `waits` has ended. */
async function secondsUntil(executablePath, url, ...waits) {
  const browser = await chromium.launch({ executablePath, args: ['--disable-gpu'] });
  const page = await browser.newPage();
  // A reader's browser has long finished starting.
  await page.waitForTimeout(1000);
  let sum = (await timed(() => page.goto(url))).seconds;
  const times = [];
  for (const wait of waits) times.push((sum += (await timed(() => page.evaluate(wait))).seconds));
  await browser.close();
  return times;
}

const PAINTED = `new Promise(function look(done) {
  const isPainted = document.querySelector('orbit-reel')?.shadowRoot.querySelector('.painted') !== null;
  requestAnimationFrame(isPainted ? done : () => look(done));
})`;
const FINISHED = `document.querySelector('orbit-reel').ready`;

export async function* page() {
  const onPath = process.env.PATH.split(delimiter).map((folder) => join(folder, 'chromium'));
  const browser = process.env.CHROMIUM_PATH ?? onPath.find(existsSync);
  if (!browser) throw new Unavailable('there is no chromium on the PATH');
  const path = join(scratch, 'zoom.html');
  command(scenePath('zoom'), '--at', AT, '-o', path);
  const megabytes = gzipSync(readFileSync(path)).length / 1e6;
  yield growthRow('an exported page, compressed, against 1 MB', 1, megabytes, 1, 'MB');

  const rounds = [];
  for (let round = 0; round < ROUNDS; round++)
    rounds.push([
      ...(await secondsUntil(browser, 'data:text/html,', PAINTED)),
      ...(await secondsUntil(browser, pathToFileURL(path).href, PAINTED, FINISHED)),
    ]);
  const [empty, rough, finished] = [0, 1, 2].map((n) =>
    Math.min(...rounds.map((times) => times[n])),
  );
  yield growthRow(
    "its first rough picture, against an empty page's time and 1 s",
    empty + 1,
    rough,
    1,
    's',
  );
  const [{ seconds }] = await quickest(ROUNDS, [
    MAIN,
    [scenePath('zoom'), '--at', AT, '--backend', 'wasm'],
  ]);
  yield growthRow(
    'its finished 720p picture, against the command on wasm',
    seconds,
    finished,
    1.5,
    's',
  );
}
