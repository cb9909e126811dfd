import { once } from 'node:events';
import { rmSync } from 'node:fs';
import { createServer, request, type OutgoingHttpHeaders } from 'node:http';
import type { AddressInfo } from 'node:net';
import { expect, onTestFinished, test } from 'vitest';
import { listen } from '../../src/preview/server/guard.js';
import { workspace } from '../cli/command.js';
import { served } from './served.js';

const SCENE = 'size: 32x32\n';
const vantage = { seconds: 0 };
const soon = <T>(read: () => T) => expect.poll(read, { timeout: 30_000, interval: 40 });

/** Unlike `fetch`, this sends the path and headers as they are given. */
async function statusOf(url: string, route: string, headers: OutgoingHttpHeaders, body?: string) {
  const path = new URL(url).pathname + route.slice(1);
  const asked = request(url, { path, headers, method: body ? 'POST' : 'GET', agent: false });
  const [response] = await once(asked.end(body), 'response');
  response.destroy();
  return response.statusCode;
}

function ownServer() {
  const server = createServer();
  onTestFinished(() => void server.close());
  return server;
}

test('only its own page is answered, with nothing but its assets, and within bounds', async () => {
  const preview = await served(SCENE);
  const { url } = preview;
  const own = { origin: new URL(url).origin, 'content-type': 'application/json' };
  const add = JSON.stringify({ vantage, revision: (await preview.status()).clip!.revision });

  expect(await statusOf(url, '/', {})).toBe(200);
  expect(await statusOf(url, '/', { host: 'localhost.example.test' })).toBe(403);
  expect(await statusOf(url, '/events', { origin: 'http://example.test' })).toBe(403);
  expect(await statusOf(url, '/main.js', { 'sec-fetch-site': 'cross-site' })).toBe(403);
  for (const path of [
    '/a.yaml',
    '/../preview.js',
    '/%2e%2e/preview.js',
    '/add',
    '/rendered',
    '/constructor',
  ]) {
    expect(await statusOf(url, path, {})).toBe(404);
  }
  for (const origin of ['http://example.test', 'http://127.0.0.1:1', 'null']) {
    expect(await statusOf(url, '/add', { ...own, origin }, add)).toBe(403);
  }
  expect(await statusOf(url, '/add', { 'content-type': 'application/json' }, add)).toBe(403);
  expect(await statusOf(url, '/add', { ...own, 'content-type': 'text/plain' }, add)).toBe(415);
  expect(await statusOf(url, '/add', { ...own, 'content-length': 1e9 }, add)).toBe(413);
  expect(await statusOf(url, '/add', own, '{')).toBe(400);

  const place = { center: { re: '0', im: '0' }, zoom: '1', rotate: 0 };
  for (const [route, body, status] of [
    ['picture', { kind: 'thumbnail', vantage, side: 1e5 }, 400],
    ['picture', { kind: 'sharpening', vantage: { seconds: -1 } }, 400],
    ['keyframe', { vantage: { ...vantage, tried: { 'color.palette': '../p.map' } } }, 422],
    ['keyframe', { vantage: { ...vantage, place: { ...place, iterations: 1e13 } } }, 400],
    ['keyframe', { vantage: { ...vantage, place: { ...place, zoom: '1e9999999' } } }, 422],
    ['keyframe', { vantage: { ...vantage, place: { ...place, zoom: '1\naudio: x' } } }, 422],
    ['reel', { vantage, first: 1e9, count: 1 }, 400],
    ['try', { vantage: { ...vantage, tried: { power: 3 } } }, 400],
    ['add', { vantage, revision: 'another' }, 422],
  ] as const) {
    expect((await preview.post(route, body)).status).toBe(status);
  }
  expect(preview.text()).toBe(SCENE);
  expect(await statusOf(url, '/add', own, add)).toBe(200);
  expect(preview.text()).toContain('center:');
});

test('nothing is served without the token, which is new each time and is never given away', async () => {
  const [preview, other] = [await served(SCENE), await served(SCENE)];
  const { origin, pathname } = new URL(preview.url);
  expect(pathname).toMatch(/^\/[0-9a-f]{48}\/$/);
  const own = { origin, 'content-type': 'application/json' };
  const add = JSON.stringify({ vantage, revision: (await preview.status()).clip!.revision });
  const shortened = `${pathname.slice(0, -2)}/`;
  for (const start of ['/', '//', shortened, `/x${pathname}`, new URL(other.url).pathname]) {
    for (const route of [
      '/',
      '/main.js',
      '/icon.svg',
      '/events',
      '/sound',
      '/rendered',
      '/missing',
    ])
      expect(await statusOf(origin + start, route, {})).toBe(403);
    expect(await statusOf(origin + start, '/add', own, add)).toBe(403);
  }
  expect(preview.text()).toBe(SCENE);
  expect(await (await fetch(origin)).text()).toMatch(/^Open the whole address[^\d]*$/);

  const { url, status, headers } = await fetch(preview.url.slice(0, -1));
  expect([url, status]).toEqual([preview.url, 200]);
  expect([headers.get('set-cookie'), headers.get('referrer-policy')]).toEqual([
    null,
    'same-origin',
  ]);
});

test('the files that a scene names are watched, even before they exist', async () => {
  const preview = await served(`${SCENE}colour: { palette: p.map }\nview: { location: p.kfr }`, {
    'p.kfr': 'Re: 2\nIm: 2\nZoom: 50\n',
  });
  const mistakes = async () => (await preview.status()).mistakes;
  const firstPixel = async () => [...(await preview.passes(vantage)).at(-1)!.rgb.subarray(0, 3)];
  expect(await mistakes()).toMatch(/a\.yaml:2:\d+: cannot read/);
  preview.write('255 0 0\n255 0 0\n', 'p.map');
  await soon(mistakes).toBeUndefined();
  expect(await firstPixel()).toEqual([255, 0, 0]);
  preview.write('0 0 255\n0 0 255\n', 'p.map');
  await soon(firstPixel).toEqual([0, 0, 255]);
  preview.write('Re: 0\nIm: 0\nZoom: 50\n', 'p.kfr');
  await soon(firstPixel).toEqual([0, 0, 0]);
  rmSync(preview.path);
  await soon(mistakes).toMatch(/no such file/);
});

test('it listens on loopback, and passes over a port in use', async () => {
  const servers = [ownServer(), ownServer()];
  for (const server of servers) await listen(server);
  const [first, second] = servers.map((server) => server.address() as AddressInfo);
  expect([first.address, second.address]).toEqual(['127.0.0.1', '127.0.0.1']);
  expect(second.port).toBeGreaterThan(first.port);
});

test('the command serves until Ctrl-C, and refuses a taken port or a missing scene', async () => {
  const { start, run } = workspace({ 'a.yaml': SCENE });
  const server = ownServer();
  const { port } = new URL(await listen(server, 0));
  const line = `preview a.yaml --no-open --threads 1 --backend cpu --port ${port}`;
  expect(await run(line)).toMatchObject({
    code: 2,
    stderr: expect.stringContaining(`port ${port} is in use`),
  });
  expect(await run('preview b.yaml --no-open')).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('cannot read b.yaml'),
  });

  const { child, result } = start(line.replace(port, '0'));
  let said = '';
  child.stderr.on('data', (chunk) => (said += chunk));
  await soon(() => said).toContain('http://127.0.0.1:');
  expect(await (await fetch(/http\S+/.exec(said)![0])).text()).toContain('<title>Orbitreel');
  child.kill('SIGINT');
  expect((await result).code).toBe(130);
});
