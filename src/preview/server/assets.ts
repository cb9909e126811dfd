/** The page's files. They are read once, so a request's path never reaches the disk. */
import { readdirSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, extname, join } from 'node:path';

const TYPES: Readonly<Record<string, string>> = {
  '.html': 'text/html; charset=utf-8',
  '.css': 'text/css; charset=utf-8',
  '.js': 'text/javascript; charset=utf-8',
  '.svg': 'image/svg+xml',
};

/** Keyed by the path of their URL. */
export function loadAssets(): Map<string, { type: string; body: Buffer }> {
  const folder = dirname(createRequire(import.meta.url).resolve('#preview/page/index.html'));
  return new Map(
    readdirSync(folder).flatMap((name) => {
      const type = TYPES[extname(name)];
      const path = name === 'index.html' ? '/' : `/${name}`;
      return type ? [[path, { type, body: readFileSync(join(folder, name)) }] as const] : [];
    }),
  );
}
