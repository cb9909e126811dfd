// What must hold of an installed copy. Each check gets the machine, and the package's folder.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { cpSync, existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { brokenLinksIn, pagesIn } from '../links.js';
import { filesIn, fromRoot, MANIFEST } from '../root.js';

const SMALL = ['--size', '64x36'];

async function video({ run, folder }) {
  await run('render', 'new', 'demo');
  const { frames } = JSON.parse(await run('render', 'demo.yaml', ...SMALL, '--json'));
  const mp4 = readFileSync(join(folder, 'renders', 'demo.mp4'));
  // The table of sample sizes gives their number 12 bytes after its name.
  assert.equal(mp4.readUInt32BE(mp4.indexOf('stsz') + 12), frames);
}

async function picture({ run, folder }) {
  await run('orbitreel', 'demo.yaml', ...SMALL, '--frame', '0', '-o', 'demo.png');
  const png = readFileSync(join(folder, 'demo.png'));
  assert.deepEqual([png.toString('latin1', 1, 4), png.readUInt32BE(16)], ['PNG', 64]);
}

async function examples({ run }, installed) {
  assert.deepEqual(filesIn(join(installed, 'scenes')), filesIn(fromRoot('scenes')));
  const scenes = readdirSync(fromRoot('scenes')).filter((name) => name.endsWith('.yaml'));
  await run('render', 'new', 'copy', '--from', scenes[0]);
  await run(
    'render',
    'check',
    'copy.yaml',
    ...scenes.map((name) => join(installed, 'scenes', name)),
  );
}

function manual(_, installed) {
  assert.deepEqual(pagesIn(installed).flatMap(brokenLinksIn), []);
}

/** Only a project that depends on the package has a path to its schema that others share. */
function schema({ folder }, installed) {
  const hint = /\$schema=(.*)/.exec(readFileSync(join(folder, 'demo.yaml'), 'utf8'))?.[1];
  const isInProject = existsSync(join(folder, 'node_modules', MANIFEST.name));
  assert.equal(
    hint,
    isInProject ? './node_modules/orbitreel/schemas/scene.schema.json' : undefined,
  );
  const require = createRequire(join(installed, 'package.json'));
  assert.ok(require('orbitreel/schemas/scene.schema.json').properties.keyframes);
}

/** What is loaded by name, and only by some commands. */
async function entryPoints({ run }, installed) {
  const require = createRequire(join(installed, 'package.json'));
  for (const name of Object.keys(MANIFEST.imports)) if (!name.endsWith('*')) require.resolve(name);
  for (const paths of Object.values(MANIFEST.exports).filter(({ types }) => types)) {
    for (const path of Object.values(paths)) assert.ok(existsSync(join(installed, path)), path);
  }
  assert.equal(typeof require('#gpu-js').WebGPUContext.acquire, 'function');
  assert.match(await run('render', 'doctor'), /^native +no[^]*^wasm +yes[^]*^ffmpeg +yes/m);
}

async function preview({ start }) {
  const server = start('render', 'preview', 'demo.yaml', '--no-open', '--port', '0');
  const ended = once(server, 'exit');
  try {
    let said = '';
    for await (const line of createInterface(server.stderr)) {
      said += line;
      if (line.includes('http://')) break;
    }
    const [address] = /http:\/\/127\.0\.0\.1:\d+\/[\w-]+\//.exec(said) ?? assert.fail(said);
    const files = new Set([address]);
    for (const file of files) {
      const response = await fetch(file);
      assert.equal(response.status, 200, file);
      const links = (await response.text()).matchAll(/["']([\w./-]+\.(?:js|css|svg))["']/g);
      for (const [, link] of links) files.add(new URL(link, file).href);
    }
    assert.ok([...files].some((file) => file.endsWith('.js')));
  } finally {
    server.kill('SIGINT');
    await ended;
  }
}

async function library({ run, folder }) {
  cpSync(fromRoot('scripts', 'install', 'consumer.ts'), join(folder, 'consumer.mts'));
  const tsc = fromRoot('node_modules', 'typescript', 'bin', 'tsc');
  const strict = ['--strict', '--module', 'nodenext', '--skipDefaultLibCheck'];
  await run('node', tsc, ...strict, 'consumer.mts');
  const printed = JSON.parse(await run('node', 'consumer.mjs'));
  assert.deepEqual(printed, { bytes: 32 * 18 * 3, outputs: ['library.png'] });
}

/** A frame must match itself after it has been written as a PNG and read back. */
async function review({ run, folder }) {
  writeFileSync(join(folder, 'still.yaml'), 'size: 32x18');
  await assert.rejects(run('render', 'diff', 'still.yaml'), { code: 1 });
  await run('render', 'approve', 'still.yaml');
  await run('render', 'diff', 'still.yaml');
}

/** In order: the first writes the scene that the others use. */
export const COMMAND_CHECKS = {
  video,
  picture,
  examples,
  manual,
  schema,
  entryPoints,
  preview,
  review,
};

/** A global install cannot be imported. */
export const LOCAL_CHECKS = { ...COMMAND_CHECKS, library };
