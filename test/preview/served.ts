import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import sharp from 'sharp';
import { expect, onTestFinished } from 'vitest';
import { startPreview } from '../../src/preview/start-preview.js';
import type { Message, Status } from '../../src/preview/protocol.js';
import type { Vantage } from '../../src/viewer/protocol.js';
import { workspace } from '../cli/command.js';

export const pixelsOf = (png: string | Buffer): Promise<Buffer> =>
  sharp(png).removeAlpha().raw().toBuffer();

/** A real server for `a.yaml`, in a folder of its own. */
export async function served(scene: string, others: Record<string, string> = {}) {
  const { folder, run } = workspace({ 'a.yaml': scene, ...others });
  const path = join(folder, 'a.yaml');
  const { url, close } = await startPreview(path, { port: 0, backend: 'cpu', threads: 1 });
  onTestFinished(close);
  const headers = { origin: new URL(url).origin, 'content-type': 'application/json' };
  const post = (route: string, body: unknown, signal?: AbortSignal) =>
    fetch(url + route, { method: 'POST', headers, body: JSON.stringify(body), signal });

  return {
    url,
    folder,
    path,
    post,
    close,
    text: () => readFileSync(path, 'utf8'),
    write: (text: string, name = 'a.yaml') => writeFileSync(join(folder, name), text),

    async status(): Promise<Status> {
      let text = '';
      for await (const chunk of (await fetch(`${url}events`)).body!) {
        text += Buffer.from(chunk).toString();
        if (text.endsWith('}\n\n')) break;
      }
      return JSON.parse(text.split('data: ')[1]);
    },

    async passes(vantage: Vantage) {
      const response = await post('picture', { kind: 'sharpening', vantage });
      const bytes = Buffer.from(await response.arrayBuffer());
      const passes = [];
      for (let at = 0; at < bytes.length;) {
        const start = at + 8 + bytes.readUInt32LE(at);
        const message: Message = JSON.parse(bytes.subarray(at + 8, start).toString());
        at = start + bytes.readUInt32LE(at + 4);
        if ('failure' in message) throw new Error(message.failure);
        if ('pass' in message) passes.push({ ...message.pass, rgb: bytes.subarray(start, at) });
      }
      return passes;
    },

    /** The pixels that the built command gives for the file as it is now. */
    async rendered(options = ''): Promise<Buffer> {
      const line = `a.yaml -o a.png --backend cpu --threads 1 --cache-size 0 ${options}`;
      const { code, stderr } = await run(line.trim());
      expect(code, stderr).toBe(0);
      return pixelsOf(readFileSync(join(folder, 'a.png')));
    },
  };
}
