/** Where a keyframe goes in a scene's text. */
import { isMap, isSeq, type ParsedNode } from 'yaml';
import type { Scene } from '../../scene/scene.js';
import type { Look } from '../protocol.js';
import { timeText, valuesOf } from './keyframe.js';
import type { Edit } from './splice.js';
import { pairOf, YamlEditor } from './yaml-editor.js';
import type { Entries } from './yaml-text.js';

/** Several keyframes may share a time. Each value goes to the one that already sets it, if any. */
function shareOut(values: Entries, items: readonly ParsedNode[]): Map<ParsedNode, Entries> {
  const shares = new Map<ParsedNode, Record<string, string | Entries>>();
  for (const [key, value] of Object.entries(values)) {
    const holders = items.filter((item) => pairOf(item, key));
    const leaves =
      typeof value === 'string' ? [[undefined, value] as const] : Object.entries(value);
    for (const [leaf, text] of leaves) {
      const names = leaf === 'center' || leaf === 'zoom' ? [leaf, 'window'] : [leaf ?? key];
      const setter = holders.find((item) =>
        names.some((name) => pairOf(pairOf(item, key)?.value, name)),
      );
      const item = setter ?? holders[0] ?? items[0]!;
      const share = shares.get(item) ?? {};
      share[key] = leaf === undefined ? text : { ...(share[key] as Entries), [leaf]: text };
      shares.set(item, share);
    }
  }
  return shares;
}

/** `times` are those of the keyframes, as written. A list that is an alias gets no edits. */
export function editsFor(scene: Scene, look: Look, times: readonly number[]): Edit[] {
  const editor = new YamlEditor(scene.source);
  const values = valuesOf(scene, look);
  const keyframe = { at: timeText(scene, look.seconds), ...values };
  const { key, value: list } = pairOf(editor.root, 'keyframes') ?? {};
  if (key && isSeq(list)) {
    const present = list.items.filter((_, n) => times[n] === look.seconds);
    if (present.length === 0) {
      editor.insert(key, list, times.findLastIndex((time) => time < look.seconds) + 1, keyframe);
    } else {
      for (const [item, share] of shareOut(values, present)) {
        if (isMap(item)) editor.merge(item, share, { center: 'window' });
      }
    }
  } else if (!key && isMap(editor.root)) editor.merge(editor.root, { keyframes: [keyframe] });
  return editor.edits;
}
