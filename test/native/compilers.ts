import { test } from 'vitest';
import { nativeCompilers } from '../../src/kernel/backends/native/compiler.js';

/** One for each vector width here. Without a C compiler the tests skip, except in CI. */
export const compilers = await Promise.resolve()
  .then(nativeCompilers)
  .catch((error) => {
    if (process.env.CI) throw error;
    console.warn(`Skipping the native back end's tests: ${error.message}.`);
    return [];
  });

export const nativeTest = test.skipIf(compilers.length === 0);
