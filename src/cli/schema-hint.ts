/** The comment that points an editor at the scene schema. */
import { existsSync, readFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';

const PACKAGE = 'orbitreel';
const SCHEMA = 'schemas/scene.schema.json';

interface Manifest {
  readonly name?: unknown;
  readonly dependencies?: object;
  readonly devDependencies?: object;
  readonly optionalDependencies?: object;
}

function manifestIn(folder: string): Manifest {
  try {
    return { ...(JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8')) as Manifest) };
  } catch {
    return {};
  }
}

/**
 * The hint line for a scene in `folder`, or ''. The schema's path must work for everyone who has the scene's
 * project, so there is a hint only if that project is a clone of this package or depends on it.
 */
export function schemaHint(folder: string): string {
  let isDependency = false;
  for (let here = resolve(folder), up = ''; ; here = dirname(here), up += '../') {
    const { name, dependencies, devDependencies, optionalDependencies } = manifestIn(here);
    // A workspace's dependencies may be installed in a folder above it.
    isDependency ||= PACKAGE in { ...dependencies, ...devDependencies, ...optionalDependencies };
    const path = name === PACKAGE ? SCHEMA : isDependency && `node_modules/${PACKAGE}/${SCHEMA}`;
    if (path && existsSync(join(here, path)))
      return `# yaml-language-server: $schema=${up || './'}${path}\n`;
    if (existsSync(join(here, '.git')) || dirname(here) === here) return '';
  }
}
