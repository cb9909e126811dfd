import { readdirSync, readFileSync } from 'node:fs';
import { defineConfig } from 'vitest/config';
import { V8_FLAGS } from './src/node/v8-flags.js';

const files = readdirSync(new URL('test', import.meta.url), { recursive: true, encoding: 'utf8' })
  .filter((name) => name.endsWith('.test.ts'))
  .map((name) => `test/${name.replaceAll('\\', '/')}`);

/** A file that mocks a module, as fuzz/picture.ts does for its importers, needs modules of its own. */
const mocking = files.filter((path) =>
  /vi\.mock\(|\/picture\.js'/.test(readFileSync(new URL(path, import.meta.url), 'utf8')),
);

export default defineConfig({
  test: {
    testTimeout: 120_000,
    // One more than CI's cores, since many tests wait for a process or a timer.
    maxWorkers: 3,
    execArgv: V8_FLAGS,
    // The tests start a thousand Node processes, each of which would spend 50 ms on reading these.
    env: { NODE_EXTRA_CA_CERTS: '' },
    projects: [
      { extends: true, test: { name: 'mocking', include: mocking } },
      {
        extends: true,
        // The others share their processes, and so load the source and compile each kernel only once.
        test: {
          name: 'shared',
          include: ['test/**/*.test.ts'],
          exclude: mocking,
          isolate: false,
          restoreMocks: true,
        },
      },
    ],
  },
});
