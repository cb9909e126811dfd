// The pictures that follow the scenes of the tutorial and the recipes, each made from the scene above it.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { parseScene } from 'orbitreel';
import { fromRoot } from '../root.js';
import { clipOf, stillOf } from './pictures.js';

const WIDTH = 480;
/** A scene, and then the next picture from docs/results/ that comes before any other scene. */
const SHOWN = /```yaml\n((?:(?!```)[^])*)```(?:(?!```yaml)[^])*?\]\((results\/[\w-]+\.\w+)\)/g;

export async function writeResults(page) {
  for (const [, text, name] of readFileSync(fromRoot('docs', `${page}.md`), 'utf8').matchAll(
    SHOWN,
  )) {
    // A scene's sound lies among the shipped ones.
    const load = (options) =>
      parseScene(text, { ...options, file: fromRoot('scenes', 'shown.yaml') });
    const path = fromRoot('docs', name);
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, await (name.endsWith('.avif') ? clipOf(load) : stillOf(load, WIDTH)));
    console.log(name);
  }
}
