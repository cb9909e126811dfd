import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import type { Browser, Page } from 'playwright-core';
import sharp from 'sharp';
import { afterAll, beforeAll, expect, onTestFinished } from 'vitest';
import { launchChromium } from '../chromium.js';

const TYPES = { html: 'text/html', js: 'text/javascript' };

/** A plain static host, with the package's two scripts. `posted` has the bodies that pages have sent to it. */
export async function site(files: Record<string, string | Buffer>) {
  const scripts = ['element.js', 'browser.js'].map((name) => [
    name,
    readFileSync(`dist/web/${name}`),
  ]);
  const all = { ...Object.fromEntries(scripts), ...files };
  const posted: string[] = [];
  const server = createServer(async (request, response) => {
    const name = decodeURIComponent(request.url!.slice(1)) || 'index.html';
    if (request.method === 'POST' && name === 'result')
      posted.push((await request.toArray()).join(''));
    response
      .writeHead(name in all ? 200 : 404, {
        'Content-Type': TYPES[name.split('.').at(-1)!] ?? 'text/plain',
      })
      .end(all[name]);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  return { url: `http://127.0.0.1:${(server.address() as AddressInfo).port}/`, posted };
}

export const withElement = (body: string) =>
  `<!doctype html><meta charset="utf-8"><script src="element.js"></script>${body}`;

/** Gives a function that opens an address. A page may raise no error, and ask no other host. */
export function useTabs(args?: string[]) {
  let browser: Browser;
  beforeAll(async () => void (browser = await launchChromium(args)), 60_000);
  afterAll(() => browser.close());
  return async (url: string, options = {}) => {
    const page = await browser.newPage({ viewport: { width: 800, height: 600 }, ...options });
    const trouble: string[] = [];
    const isOwn = (asked: string) =>
      /^(blob|data):/.test(asked) || asked.startsWith(url.replace(/(?<=\d\/).*|#.*/, ''));
    page.on('pageerror', ({ message }) => trouble.push(message));
    page.on('request', (asked) => isOwn(asked.url()) || trouble.push(asked.url()));
    onTestFinished(async () => {
      await page.close();
      expect(trouble).toEqual([]);
    });
    await page.goto(url);
    return page;
  };
}

export const rgbOf = (png: string | Buffer) => sharp(png).removeAlpha().raw().toBuffer();

export async function finishedPixels(page: Page, selector = 'orbit-reel') {
  const url = await page.$eval(selector, async (element) => {
    await element.ready;
    return element.shadowRoot!.querySelector('canvas')!.toDataURL();
  });
  return rgbOf(Buffer.from(url.split(',')[1], 'base64'));
}
