/** Where a keyframe goes in a scene's text. */
import { isMap, isSeq, type ParsedNode } from 'yaml';
import type { Scene } from '../../scene/scene.js';
import { readTree, sectionsOf, valueAt } from '../../scene/yaml/tree.js';
import { placeOf } from '../vantage.js';
import type { Calls, Vantage } from '../protocol.js';
import { keyframeSeconds, timeText, valuesOf } from './keyframe.js';
import type { Pin } from './pins.js';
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

/** A first keyframe at 0s would hide the values at the top of the scene, so those change instead. */
export function goesAtTop(scene: Scene, vantage: Vantage): boolean {
  if (vantage.seconds !== 0) return false;
  const keys = Object.entries(valuesOf(scene, vantage))
    .flatMap(([key, value]) =>
      typeof value === 'string' ? key : Object.keys(value).map((leaf) => `${key}.${leaf}`),
    )
    .concat('view.window', 'view.location');
  const [, ...keyframes] = sectionsOf(readTree(scene.source), scene);
  return !keyframes.some(
    ({ seconds, section }) =>
      seconds === 0 && keys.some((key) => valueAt(section, key) !== undefined),
  );
}

/** `times` are those of the keyframes, as written. A list that is an alias gets no edits. */
export function editsFor(
  scene: Scene,
  vantage: Vantage,
  times: readonly number[],
  pins: readonly Pin[],
): Edit[] {
  const editor = new YamlEditor(scene.source);
  const values = valuesOf(scene, vantage);
  const keyframe = { at: timeText(scene, vantage.seconds), ...values };
  const { key, value: list } = pairOf(editor.root, 'keyframes') ?? {};
  const itemsAt = (seconds: number): ParsedNode[] =>
    isSeq(list) ? list.items.filter((_, n) => times[n] === seconds) : [];
  function set(entries: Entries, items: readonly ParsedNode[]): void {
    if (items.length === 0) return;
    for (const [item, share] of shareOut(entries, items)) {
      if (isMap(item)) editor.merge(item, share, { center: 'window' });
    }
  }

  // Pins come first, since one may end its keyframe at the offset where the new lines begin.
  for (const seconds of new Set(pins.map((pin) => pin.seconds))) {
    const view = pins
      .filter((pin) => pin.seconds === seconds)
      .map(({ name, text }) => [name, text] as const);
    set({ view: Object.fromEntries(view) }, itemsAt(seconds));
  }
  if (editor.root && goesAtTop(scene, vantage)) set(values, [editor.root]);
  else if (times.includes(vantage.seconds)) set(values, itemsAt(vantage.seconds));
  else if (key && isSeq(list)) {
    editor.insert(key, list, times.findLastIndex((time) => time < vantage.seconds) + 1, keyframe);
  } else if (!key && isMap(editor.root)) editor.merge(editor.root, { keyframes: [keyframe] });
  return editor.edits;
}

/** A keyframe to paste, in the file's own style, and with `keyframes:` if the file has none. */
export function keyframeYaml(scene: Scene, asked: Vantage): Calls['keyframe'][1] {
  const editor = new YamlEditor(scene.source);
  const seconds = keyframeSeconds(scene, asked.seconds);
  const vantage = { ...asked, seconds, place: placeOf(scene, asked) };
  const keyframe = { at: timeText(scene, seconds), ...valuesOf(scene, vantage) };
  const list = pairOf(editor.root, 'keyframes')?.value;
  const lines = isSeq(list)
    ? editor.itemLines(list, keyframe)
    : editor.topLines({ keyframes: [keyframe] });
  // A line end within brackets would need the next line indented.
  const end = isSeq(list) && list.flow ? ' ' : '\n';
  return { yaml: lines.join('\n') + end, isFirst: !isSeq(list) };
}
