/**
 * Writes the controls' values: at the top of the scene if a value is not animated, or else into a keyframe.
 */
import { UsageError } from '../../messages/mistakes.js';
import { trackAt } from '../../scene/keys/by-path.js';
import type { Scene } from '../../scene/scene.js';
import { nested } from '../../scene/yaml/print.js';
import { readTree, sectionsOf, valueAt } from '../../scene/yaml/tree.js';
import type { Vantage } from '../protocol.js';
import { shows } from '../vantage.js';
import type { Write } from './history.js';
import { keyframeSeconds, SceneEditor, timeText, triedIn } from './keyframe.js';
import { BY_HAND, bytesAsSeen, parsed, replace, sharesValues, spliced } from './replace.js';
import { trying, type Version } from './version.js';

/** Whether the top of the scene is what gives a key its value at a time. */
function isSetAtTop(scene: Scene, key: string, seconds: number): boolean {
  const [, ...keyframes] = sectionsOf(readTree(scene.source), scene);
  const setters = keyframes.filter(({ section }) => valueAt(section, key) !== undefined);
  if (seconds === 0) return setters.every((setter) => setter.seconds > 0);
  return setters.length === 0 && trackAt(scene, key).track.length === 1;
}

export function writeValues(version: Version, asked: Vantage): Write {
  const { file, scene } = version;
  const before = bytesAsSeen(file, scene);
  const seconds = keyframeSeconds(scene, asked.seconds);
  const vantage = { ...asked, seconds, place: undefined };
  const values = Object.entries(triedIn(vantage));
  if (values.length === 0) throw new UsageError('Change a value first.');
  const seen = trying(version, vantage).scene;

  const atTop = values.filter(([key]) => isSetAtTop(scene, key, seconds));
  const keyed = values.filter((value) => !atTop.includes(value));
  const editor = new SceneEditor(scene);
  // The keyframe is edited first, since it may end at the offset where the new top-level lines begin.
  if (keyed.length > 0) editor.at(seconds, nested(Object.fromEntries(keyed)));
  editor.atTop(nested(Object.fromEntries(atTop)));
  const after = spliced(before, editor.edits);
  if (!shows(parsed(after, file), seen, vantage)) throw sharesValues();
  replace(file, before, after, BY_HAND);
  const at = keyed.length > 0 ? timeText(scene, seconds) : '';
  return { before, after, added: { seconds, at, change: 'values', pinned: [] } };
}
