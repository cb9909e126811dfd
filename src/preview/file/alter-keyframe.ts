/** Moves, eases or removes the keyframes at one time. */
import { isDeepStrictEqual } from 'node:util';
import { UsageError } from '../../messages/mistakes.js';
import { keyframesOf, readTree } from '../../scene/yaml/tree.js';
import type { KeyframeChange } from '../protocol.js';
import type { Write } from './history.js';
import { keyframeSeconds, SceneEditor, timeText } from './keyframe.js';
import { bytesAsSeen, parsed, replace, sharesValues, spliced } from './replace.js';
import type { Version } from './version.js';

const CURE = 'Change it in your editor.';

export function alterKeyframe({ file, scene, keyframes }: Version, change: KeyframeChange): Write {
  const before = bytesAsSeen(file, scene);
  const { seconds: from, to, ease } = change;
  if (!keyframes.includes(from)) throw new UsageError(`There is no keyframe at ${from}s.`);
  const seconds = to === undefined ? from : keyframeSeconds(scene, to);
  const at = timeText(scene, seconds);
  const values = { ...(to !== undefined && { at }), ...(ease && { ease }) };
  const isRemoved = Object.keys(values).length === 0;

  let [after, edited] = [before, scene];
  // Neighbors in a list share a comma, so they are removed one by one.
  for (
    let left = isRemoved ? keyframes.filter((time) => time === from).length : 1;
    left > 0;
    left--
  ) {
    const editor = new SceneEditor(edited);
    if (isRemoved) editor.remove(from);
    else editor.inEach(from, values);
    after = spliced(after, editor.edits);
    edited = parsed(after, file);
  }
  const wanted = keyframesOf(readTree(scene.source)).flatMap((keyframe, n) =>
    keyframes[n] !== from ? keyframe : isRemoved ? [] : { ...keyframe, ...values },
  );
  if (!isDeepStrictEqual(keyframesOf(readTree(edited.source)), wanted)) throw sharesValues(CURE);
  replace(file, before, after, CURE);
  const kind = isRemoved ? 'removed' : to === undefined ? 'eased' : 'moved';
  return { before, after, added: { seconds, at, change: kind, pinned: [] } };
}
