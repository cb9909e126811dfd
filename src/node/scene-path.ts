import { existsSync } from 'node:fs';

/** The scene file that `path` would name, had its extension been typed. */
export function withSceneExtension(path: string): string | undefined {
  return [`${path}.yaml`, `${path}.yml`].find((name) => existsSync(name));
}
