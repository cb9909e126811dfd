import type { Browser } from 'playwright-core';
import { afterAll, beforeAll, expect, onTestFinished } from 'vitest';
import { launchChromium } from '../chromium.js';
import { pixelsOf, served } from './served.js';

export const soon = <T>(read: () => T) => expect.poll(read, { timeout: 60_000, interval: 40 });

/** Gives a function that opens a scene's page. A page may raise no error, and ask no other host. */
export function useBrowser() {
  let browser: Browser;
  beforeAll(async () => void (browser = await launchChromium()), 60_000);
  afterAll(() => browser.close());

  return async function open(scene: string, others?: Record<string, string>, options = {}) {
    const server = await served(scene, others);
    const page = await browser.newPage({
      viewport: { width: 1000, height: 620 },
      permissions: ['clipboard-read', 'clipboard-write'],
      ...options,
    });
    const trouble: string[] = [];
    page.on('pageerror', ({ message }) => trouble.push(message));
    page.on('request', (asked) => asked.url().includes(server.url) || trouble.push(asked.url()));
    onTestFinished(async () => {
      await page.close();
      expect(trouble).toEqual([]);
    });
    await page.goto(server.url);

    const text = async (selector: string) => (await page.textContent(selector)) ?? '';
    const row = (key: string) => page.locator(`[data-key="${key}"]`);
    const value = (key: string) =>
      row(key).evaluate(
        (line) =>
          line.querySelector<HTMLInputElement>('[type=text], select')?.value ??
          line.querySelector('dd')!.textContent,
      );
    const finished = () => soon(() => page.getAttribute('#stage', 'aria-busy')).toBe('false');
    await finished();
    return {
      ...server,
      page,
      file: server.text,
      text,
      row,
      value,
      finished,
      zoom: async () => Number(await value('view.zoom')),
      /** Both parts, as text. */
      center: async () => (await value('view.center')).replace(/i$/, '').split('\n'),
      frame: async () => (await page.locator('#frame').boundingBox())!,

      async pixels() {
        await finished();
        const url = await page.$eval('canvas#picture', (canvas: HTMLCanvasElement) =>
          canvas.toDataURL(),
        );
        return pixelsOf(Buffer.from(url.split(',')[1], 'base64'));
      },

      async drag(x: number, y: number, across: number, down: number, steps = 1) {
        await page.mouse.move(x, y);
        await page.mouse.down();
        await page.mouse.move(x + across, y + down, { steps });
        await page.mouse.up();
      },
    };
  };
}
