import { createRequire } from 'node:module';

/** Resolves through the package's own imports, so that built files are found when running from source too. */
const built = (name: string): string => createRequire(import.meta.url).resolve(name);

/** Piscina's options for threads that run the default export of `entry`, a name in package.json's imports. */
export function threadsRunning(
  entry: string,
  data: object = {},
): { filename: string; workerData: object } {
  return { filename: built('#thread-entry'), workerData: { ...data, entry: built(entry) } };
}
