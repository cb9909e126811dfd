// Bundles what runs in a browser. Each script stands alone, so that it works from file:// and through any bundler.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'rolldown';
import { fromRoot, MANIFEST, ROOT } from '../root.js';
import { licenseOf } from './bundle.js';

/** Gives the code, and adds the packages that it holds to `contained`. */
async function bundled(input, format, contained, name = 'orbitreel') {
  const { output } = await build({
    input,
    cwd: ROOT,
    platform: 'browser',
    moduleTypes: { '.css': 'text' },
    // wabt asks for this only when it finds itself in Node.
    external: ['fs'],
    logLevel: 'silent',
    write: false,
    output: {
      format,
      minify: true,
      comments: false,
      codeSplitting: false,
      ...(format === 'iife' && { name }),
    },
  });
  for (const id of output[0].moduleIds) {
    const name = /.*node_modules\/((?:@[^/]+\/)?[^/]+)/.exec(id.replaceAll('\\', '/'))?.[1];
    if (name) contained.add(name);
  }
  return output[0].code;
}

/** Within an HTML element, these would end the script or hide its end. */
const inline = (code) => code.replace(/<(?=\/script|!--)/gi, '\\u003c');

const base64Of = (name) => readFileSync(fromRoot(MANIFEST.imports[name])).toString('base64');

export async function writeWebScripts(folder) {
  const contained = new Set(['gpu.js', 'acorn', 'gpu-mock.js']);
  const [engine, element, library, preview, reader] = await Promise.all([
    bundled('dist/browser/worker.js', 'iife', contained),
    bundled('dist/page/element.js', 'iife', contained),
    bundled('dist/browser/index.js', 'esm', contained),
    bundled('dist/preview/page/main.js', 'esm', contained),
    bundled('dist/browser/fontkit.js', 'iife', contained, 'fontkit'),
  ]);
  const fonts = { reader, text: base64Of('#font'), math: base64Of('#math-font') };
  const assets = `const FONTS = ${JSON.stringify(fonts)};\nconst ENGINE = ${JSON.stringify(engine)};`;
  const fontLicenses = ['LICENSE.txt', 'LICENSE-NotoSansMath.txt'].map((name) =>
    readFileSync(fromRoot('dist', 'font', name), 'utf8'),
  );
  const licenses = [
    readFileSync(fromRoot('LICENSE'), 'utf8'),
    ...[...contained].sort().map(licenseOf),
    ...fontLicenses,
  ];
  const notice = `/*! Orbitreel, and what it holds.\n\n${licenses.join('\n\n').replaceAll('*/', '* /')} */`;
  const scripts = {
    // src/output/page.ts replaces the second line.
    'element.js': inline(`(() => {\n${assets}\n${element}\n})();\n${notice}\n`),
    'browser.js': `${assets}\n${reader}\n${library}\n${notice}\n`,
    'preview.js': `${preview}\n/*! ${['preact', '@preact/signals'].map(licenseOf).join('\n')} */\n`,
  };
  mkdirSync(folder, { recursive: true });
  for (const [name, code] of Object.entries(scripts)) writeFileSync(join(folder, name), code);
}
