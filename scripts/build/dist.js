// Makes dist/ hold what src/ builds, and nothing else.
import { spawnSync } from 'node:child_process';
import { chmodSync, cpSync, rmSync } from 'node:fs';
import { filesIn, fromRoot, MANIFEST, ROOT } from '../root.js';
import { writeBundle } from './bundle.js';
import { copyFont } from './font.js';
import { copyGpuJs } from './gpu-js.js';
import { writePublicTypes } from './public-types.js';
import { writeAlbumValidators, writeArgumentValidators, writeSchema } from './schema.js';
import { writeWebScripts } from './web.js';

/** What dist/ holds that has no source of its own, and what writes each once tsc has run. */
const GENERATED = {
  'scene/validator.cjs': writeSchema,
  'review/validators.cjs': writeAlbumValidators,
  'library/validators.cjs': writeArgumentValidators,
  'kernel/backends/gpu/gpu-js.cjs': copyGpuJs,
  font: copyFont,
  types: writePublicTypes,
  web: writeWebScripts,
  bundle: writeBundle,
};

const isProject = (name) => name.endsWith('tsconfig.json');
/** A page's markup, style or icon. */
const isAsset = (name) => !/\.c?tsx?$/.test(name) && !isProject(name);

/**
 * tsc neither deletes the output of a source that is gone, nor notices that an output is damaged.
 * The bundle stays until it is replaced, since a render may be starting from it.
 */
function removeStale(sources, incremental) {
  const wanted = new Set([...sources, ...Object.keys(GENERATED)]);
  for (const name of filesIn(fromRoot('dist'))) {
    const keep = name.startsWith('.tsbuildinfo')
      ? incremental
      : name.startsWith('bundle/') ||
        wanted.has(name) ||
        ['', 'x'].some((x) => wanted.has(name.replace(/\.(?:d\.(c?)ts|(c?)js)$/, `.$1$2ts${x}`)));
    if (!keep) rmSync(fromRoot('dist', name));
  }
}

function compile(project) {
  const tsc = fromRoot('node_modules', 'typescript', 'bin', 'tsc');
  // Standard output is kept free for `render --json`.
  const options = { cwd: ROOT, stdio: ['ignore', 2, 2] };
  const { status } = spawnSync(process.execPath, [tsc, '--project', project], options);
  if (status !== 0) process.exit(status ?? 1);
}

export async function buildDist({ incremental }) {
  const sources = filesIn(fromRoot('src'));
  removeStale(sources, incremental);
  compile('.');
  for (const page of sources.filter(isProject)) compile(`src/${page}`);
  for (const name of sources.filter(isAsset)) cpSync(fromRoot('src', name), fromRoot('dist', name));
  for (const [name, write] of Object.entries(GENERATED)) await write(fromRoot('dist', name));
  // `npm link` marks the program as executable only once.
  chmodSync(fromRoot(MANIFEST.bin.render), 0o755);
}
