// Joins the command and the threads' code into a few CommonJS files, which start several times as
// fast as hundreds of ES modules. src/node/bundle.ts loads them.
import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, isAbsolute, join, relative, sep } from 'node:path';
import { build } from 'rolldown';
import { filesIn, fromRoot, ROOT } from '../root.js';
import { sourceDigest } from './stamp.js';

const ENTRIES = {
  command: 'dist/cli/command.js',
  worker: 'dist/pipeline/threads/worker.js',
  search: 'dist/preview/search-thread.js',
};
/** Node itself loads this one, so it must stand alone. */
const LOADER = { load: 'dist/node/bundle.js' };

/** Each shares a file with all that it imports and no earlier one has: a file costs a millisecond. */
const CORES = {
  program: 'dist/cli/subcommands.js',
  engine: 'dist/pipeline/backends/open-backend.js',
  scene: 'dist/node/load.js',
  render: 'dist/cli/render.js',
};

/** What most runs need, and is plain JavaScript. Every other package is loaded from where it is. */
const CONTAINED = [
  '@img/colour',
  'bezier-easing',
  'commander',
  'culori',
  'd3-color',
  'd3-interpolate',
  'd3-scale-chromatic',
  'decimal.js',
  'detect-libc',
  'jsep',
  'lru-cache',
  'semver',
  'sharp',
  'yaml',
];

/** Its CommonJS form. */
const SHARP = createRequire(import.meta.url).resolve('sharp');

const isContained = (name) =>
  /^#(runtime|validator|\w+-validators)$/.test(name) ||
  CONTAINED.some((known) => `${name}/`.startsWith(`${known}/`));
const isExternal = (name) => !name.startsWith('.') && !isAbsolute(name) && !isContained(name);

/** Lets each module find files from its own place in dist/, and bundles what it requires late. */
const inPlace = (folder) => ({
  name: 'in-place',
  transform(code, id) {
    if (!id.startsWith(fromRoot('dist')) || !code.includes('import.meta.url')) return null;
    const path = JSON.stringify(relative(folder, id).replaceAll(sep, '/'));
    return code
      .replace(/createRequire\(import\.meta\.url\)\('([^']+)'\)/g, (call, name) =>
        isContained(name) ? `require('${name}')` : call,
      )
      .replaceAll(
        'import.meta.url',
        `new URL(${path}, process.getBuiltinModule('node:url').pathToFileURL(__filename)).href`,
      );
  },
});

/** sharp's binaries stay where npm put them. Its version is pinned, so they match the bundled code. */
const sharpsBinaries = {
  name: 'sharps-binaries',
  transform(code, id) {
    if (dirname(id) !== dirname(SHARP)) return null;
    const from = (path) => `process.getBuiltinModule('node:module').createRequire(${path})`;
    const installed = from(`${from('__filename')}.resolve('sharp')`);
    return code.replace(/\brequire(?=\(.(?:@img\/sharp-|\.\.\/src\/))/g, installed);
  },
};

const escaped = (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`;

/** V8 keeps such a source in half the memory, and it needs no decoding. */
export const inAscii = (code) => code.replace(/[\u0080-\uffff]/g, escaped);

const asciiOnly = {
  name: 'ascii-only',
  generateBundle(_, chunks) {
    for (const chunk of Object.values(chunks)) chunk.code = inAscii(chunk.code);
  },
};

async function bundle(input, folder, cores = {}) {
  const groups = Object.entries(cores).map(([name, path], n, all) => ({
    name,
    test: (id) => id === fromRoot(path),
    priority: all.length - n,
  }));
  const { output } = await build({
    input,
    cwd: ROOT,
    platform: 'node',
    external: isExternal,
    resolve: { alias: { sharp: SHARP } },
    transform: { define: { SOURCE_DIGEST: JSON.stringify(sourceDigest()) } },
    plugins: [inPlace(folder), sharpsBinaries, asciiOnly],
    output: {
      dir: folder,
      format: 'cjs',
      strict: true,
      exports: 'named',
      entryFileNames: '[name].cjs',
      chunkFileNames: '[name].part.cjs',
      // Code that V8 restores from its cache cannot use import().
      dynamicImportInCjs: false,
      codeSplitting: { groups },
      comments: false,
      // Names are kept, for stack traces.
      minify: { compress: false, mangle: false },
    },
  });
  return output.map(({ fileName }) => fileName);
}

export function licenseOf(name) {
  const read = (file) => readFileSync(fromRoot('node_modules', name, file), 'utf8');
  const file = readdirSync(fromRoot('node_modules', name)).find((file) =>
    /^licen[cs]e/i.test(file),
  );
  const { version, license } = JSON.parse(read('package.json'));
  return `${name} ${version}\n\n${file ? read(file) : `${license} license\n`}`;
}

export async function writeBundle(folder) {
  const written = [...(await bundle(ENTRIES, folder, CORES)), ...(await bundle(LOADER, folder))];
  for (const name of filesIn(folder))
    if (!written.includes(name) && !name.endsWith('.txt')) rmSync(join(folder, name));
  writeFileSync(join(folder, 'digest.txt'), sourceDigest());
  writeFileSync(join(folder, 'LICENSES.txt'), CONTAINED.map(licenseOf).join('\n\n'));
}
