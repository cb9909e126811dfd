import { readdirSync, readFileSync } from 'node:fs';
import { basename } from 'node:path';
import { fileURLToPath } from 'node:url';
import { UsageError } from '../../messages/mistakes.js';
import { findName, unknownName } from '../../messages/spelling.js';
import { withoutPreface } from '../../output/metadata/portable.js';
import { readTree } from '../../scene/yaml/tree.js';
import type { Start } from './start.js';

const EXAMPLES = new URL('../../../scenes/', import.meta.url);
export const SCENE_EXTENSION = /\.ya?ml$/i;

/** A scene that comes with the package. */
export function example(written: string): Start {
  const files = readdirSync(EXAMPLES).filter((file) => SCENE_EXTENSION.test(file));
  const names = files.map((file) => file.replace(SCENE_EXTENSION, ''));
  const name = findName(basename(written).replace(SCENE_EXTENSION, ''), names);
  if (name === undefined) throw new UsageError(unknownName('example', written, names));
  const text = readFileSync(new URL(files[names.indexOf(name)]!, EXAMPLES), 'utf8');
  const { audio } = readTree(text);
  const sounds = typeof audio === 'string' ? [fileURLToPath(new URL(audio, EXAMPLES))] : [];
  return { text: withoutPreface(text), files: sounds };
}
