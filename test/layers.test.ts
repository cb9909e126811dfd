import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { Linter } from 'eslint';
import { parser } from 'typescript-eslint';
import { expect, it } from 'vitest';
import { LAYERS, oneWayImports } from '../eslint.config.js';

const read = (path: string): string => readFileSync(path, 'utf8');
const ARCHITECTURE = read('docs/internals/architecture.md');
const SOURCES = readdirSync('src', { recursive: true, encoding: 'utf8' })
  .filter((name) => name.endsWith('.ts'))
  .map((name) => join('src', name));

it('every folder of src/ is a layer, and the manual lists them in order', () => {
  const folders = readdirSync('src', { withFileTypes: true }).filter((item) => item.isDirectory());
  expect(folders.map(({ name }) => name).sort()).toEqual(LAYERS.toSorted());
  const listed = [...ARCHITECTURE.matchAll(/^\| `(\w+)\/`/gm)].map(([, name]) => name);
  expect(listed).toEqual(LAYERS);
});

it('every source file that the page on architecture names is there', () => {
  const named = [...ARCHITECTURE.matchAll(/`([\w/-]+\.ts)`/g)].map(([, name]) => join('src', name));
  expect(named).not.toEqual([]);
  expect(named.filter((path) => !SOURCES.includes(path))).toEqual([]);
});

it.each([
  "import { a } from 'PATH';",
  "import type { A } from 'PATH';",
  "import 'PATH';",
  "export * from 'PATH';",
  "await import('PATH');",
  "type A = import('PATH').A;",
])('the linter lets `%s` reach down, and never up', (code) => {
  const config = [{ files: ['**/*.ts'], languageOptions: { parser } }, ...oneWayImports];
  const faults = (path: string): number =>
    new Linter().verify(code.replace('PATH', path), config, 'src/image/folder/any.ts').length;
  expect(['../../kernel/a.js', '../planes.js', './escape/a.js'].map(faults)).toEqual([0, 0, 0]);
  const upward = ['../../escape/a.js', '../../../src/cli/a.js', '../../index.js'];
  expect(upward.map(faults)).toEqual([1, 1, 1]);
});

it.each([
  "import { join } from 'node:path';",
  "import { readFile } from 'fs/promises';",
  "await import('node:fs');",
  "import { loadC } from '../backends/native/load.js';",
  'const bytes = Buffer.alloc(1);',
  'let bytes: Buffer;',
  'const bytes = new SharedArrayBuffer(1);',
  'const { platform } = process;',
  'const { url } = import.meta;',
])('the linter refuses `%s` in the core, and allows it at the edge', (code) => {
  const config = [{ files: ['**/*.ts'], languageOptions: { parser } }, ...oneWayImports];
  const faults = (folder: string): number =>
    new Linter().verify(code, config, `src/${folder}/any.ts`).length;
  expect(['scene', 'kernel/big', 'escape'].map(faults)).toEqual([1, 1, 1]);
  expect(['kernel/backends/native', 'node', 'cli'].map(faults)).toEqual([0, 0, 0]);
});

/** Imports, re-exports and `import()`, of types too. */
const IMPORTED = /(?:^(?:import|export) (?:[^;']* from )?|import\()'(\.[^']+)\.js'/gm;

/** The files that lie on a cycle, or lead to one: those left when the others are peeled away. */
function tangled(sources: ReadonlyMap<string, string>): string[] {
  const left = new Map<string, string[]>();
  for (const [path, text] of sources) {
    const imported = [...text.matchAll(IMPORTED)].map(([, name]) =>
      join(dirname(path), `${name}.ts`),
    );
    left.set(path, imported);
  }
  for (let before = Infinity; left.size < before;) {
    before = left.size;
    for (const [path, imported] of left)
      if (!imported.some((to) => left.has(to))) left.delete(path);
  }
  return [...left.keys()];
}

it('no source file imports itself through others', () => {
  const pair = (back: string): Map<string, string> =>
    new Map(Object.entries({ 'a.ts': "import {\n  b,\n} from './b.js';", 'b.ts': back }));
  expect(tangled(pair("export { a } from './a.js';"))).toEqual(['a.ts', 'b.ts']);
  expect(tangled(pair("await import('./a.js');"))).toEqual(['a.ts', 'b.ts']);
  expect(tangled(pair("import type { A } from './a.js';"))).toEqual(['a.ts', 'b.ts']);
  expect(tangled(pair("import { c } from './c.js';"))).toEqual([]);
  expect(tangled(new Map(SOURCES.map((path) => [path, read(path)])))).toEqual([]);
});
