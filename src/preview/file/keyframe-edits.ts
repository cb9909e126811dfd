/** Where a keyframe goes in a scene's text. */
import { isMap, isScalar, isSeq, type ParsedNode } from 'yaml';
import type { Scene } from '../../scene/scene.js';
import { pairOf, YamlEditor, type Edit } from '../../scene/yaml/editor.js';
import { readTree, sectionsOf, valueAt } from '../../scene/yaml/tree.js';
import type { Entries } from '../../scene/yaml/print.js';
import { placeOf } from '../vantage.js';
import type { Calls, Vantage } from '../protocol.js';
import { keyframeSeconds, timeText, valuesOf } from './keyframe.js';
import { keyframeTimes } from './outline.js';
import type { Pin } from './pins.js';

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

/** Puts values into a scene's text: at its top, or into the keyframe at a time. A list that is an alias gets no edits. */
export class SceneEditor {
  private readonly editor: YamlEditor;
  private readonly times: readonly number[];

  constructor(private readonly scene: Scene) {
    this.editor = new YamlEditor(scene.source);
    this.times = keyframeTimes(scene);
  }

  get edits(): readonly Edit[] {
    return this.editor.edits;
  }

  atTop(values: Entries): void {
    this.set(values, this.editor.root ? [this.editor.root] : []);
  }

  /** Adds a keyframe if there is none at that time. */
  at(seconds: number, values: Entries): void {
    const { editor, times } = this;
    const { key, value: list } = pairOf(editor.root, 'keyframes') ?? {};
    const keyframe = { at: timeText(this.scene, seconds), ...values };
    if (times.includes(seconds)) this.set(values, this.itemsAt(seconds));
    else if (key && isSeq(list))
      editor.insert(key, list, times.findLastIndex((time) => time < seconds) + 1, keyframe);
    else if (!key) this.atTop({ keyframes: [keyframe] });
    else if (isScalar(list)) editor.fill(key, list, [keyframe]);
  }

  /** As `at`, for each of the keyframes that share the time. */
  inEach(seconds: number, values: Entries): void {
    for (const item of this.itemsAt(seconds)) this.set(values, [item]);
  }

  /** The first of the keyframes at a time. */
  remove(seconds: number): void {
    const list = pairOf(this.editor.root, 'keyframes')?.value;
    if (isSeq(list)) this.editor.remove(list, this.times.indexOf(seconds));
  }

  private itemsAt(seconds: number): ParsedNode[] {
    const list = pairOf(this.editor.root, 'keyframes')?.value;
    return isSeq(list) ? list.items.filter((_, n) => this.times[n] === seconds) : [];
  }

  private set(entries: Entries, items: readonly ParsedNode[]): void {
    if (items.length === 0) return;
    for (const [item, share] of items.length > 1
      ? shareOut(entries, items)
      : [[items[0], entries] as const])
      if (isMap(item)) this.editor.merge(item, share, { center: 'window' });
  }
}

/** `seen` is the scene with what the controls hold. */
export function editsFor(
  scene: Scene,
  seen: Scene,
  vantage: Vantage,
  pins: readonly Pin[],
): readonly Edit[] {
  const editor = new SceneEditor(scene);
  // Pins come first, since one may end its keyframe at the offset where the new lines begin.
  for (const seconds of new Set(pins.map((pin) => pin.seconds))) {
    const view = pins
      .filter((pin) => pin.seconds === seconds)
      .map(({ name, text }) => [name, text] as const);
    editor.at(seconds, { view: Object.fromEntries(view) });
  }
  const values = valuesOf(seen, vantage);
  if (goesAtTop(seen, vantage)) editor.atTop(values);
  else editor.at(vantage.seconds, values);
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
