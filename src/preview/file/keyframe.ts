/** What the page shows, as a keyframe, and where that goes in a scene's text. */
import { isMap, isScalar, isSeq, type ParsedNode } from 'yaml';
import { SAME_TIME } from '../../keys/times.js';
import { complexText } from '../../numeric/complex.js';
import { secondsToFrames } from '../../numeric/rate.js';
import type { Scene } from '../../scene/scene.js';
import { pairOf, YamlEditor, type Edit } from '../../scene/yaml/editor.js';
import { nested, type Mapping } from '../../scene/yaml/print.js';
import { timeOfFrame } from '../../timeline/frame-at.js';
import type { Calls, Vantage } from '../protocol.js';
import { placeOf, raisedIterations } from '../vantage.js';
import { keyframeTimes } from './version.js';

/** How far a keyframe may be from the playhead, in frames, so that its time can be rounded to milliseconds. */
const LEEWAY = 1 / 25;

/**
 * The time for a keyframe at the playhead: an existing keyframe's time, or else the time in milliseconds
 * that the page shows. Milliseconds are preferred because a time in frames would move with `fps`.
 */
export function keyframeSeconds(scene: Scene, playhead: number): number {
  const short = Number(playhead.toFixed(3));
  const isNear = secondsToFrames(Math.abs(short - playhead), scene.fps) < LEEWAY;
  const wanted = isNear ? short : playhead;
  const times = keyframeTimes(scene);
  const at = (seconds: number): number | undefined =>
    times.find((time) => Math.abs(time - seconds) < SAME_TIME);
  return at(playhead) ?? at(wanted) ?? wanted;
}

/** Text that reads back as exactly this time: in seconds if that is short, or else in frames. */
export function timeText(scene: Scene, seconds: number): string {
  const frame = Math.round(secondsToFrames(seconds, scene.fps));
  const isShort = Number(seconds.toFixed(3)) === seconds;
  return !isShort && timeOfFrame(scene, frame) === seconds ? `${frame}f` : `${seconds}s`;
}

/**
 * The view, and whatever else the vantage changes. The rest, such as `flip` and automatic iterations,
 * is left to the scene.
 */
export function keyframeValues(scene: Scene, vantage: Vantage): Mapping {
  const { center, zoom, rotate } = placeOf(scene, vantage);
  const turns = rotate !== 0 || scene.tracks['view.rotate'].some(({ value }) => value !== 0);
  const iterations = raisedIterations(scene, vantage);
  const view = { 'view.center': complexText(center), 'view.zoom': zoom };
  return nested({
    ...view,
    ...(turns && { 'view.rotate': String(rotate) }),
    ...(iterations !== undefined && { iterations: String(iterations) }),
    ...triedIn(vantage),
    ...view,
  });
}

/** The values being tried in the controls and the swatches, by dotted key. */
export const triedIn = ({ tried, palette }: Vantage): Record<string, string> => ({
  ...tried,
  ...(palette !== undefined && { 'color.palette': palette }),
});

/** Several keyframes may share a time. Each value goes to the one that already sets it, if any. */
function shareOut(values: Mapping, items: readonly ParsedNode[]): Map<ParsedNode, Mapping> {
  const shares = new Map<ParsedNode, Record<string, string | Mapping>>();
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
      share[key] = leaf === undefined ? text : { ...(share[key] as Mapping), [leaf]: text };
      shares.set(item, share);
    }
  }
  return shares;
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

  atTop(values: Mapping): void {
    this.set(values, this.editor.root ? [this.editor.root] : []);
  }

  /** Adds a keyframe if there is none at that time. */
  at(seconds: number, values: Mapping): void {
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
  inEach(seconds: number, values: Mapping): void {
    for (const item of this.itemsAt(seconds)) this.set(values, [item]);
  }

  /** Removes the first of the keyframes at a time. */
  remove(seconds: number): void {
    const list = pairOf(this.editor.root, 'keyframes')?.value;
    if (isSeq(list)) this.editor.remove(list, this.times.indexOf(seconds));
  }

  private itemsAt(seconds: number): ParsedNode[] {
    const list = pairOf(this.editor.root, 'keyframes')?.value;
    return isSeq(list) ? list.items.filter((_, n) => this.times[n] === seconds) : [];
  }

  private set(entries: Mapping, items: readonly ParsedNode[]): void {
    if (items.length === 0) return;
    for (const [item, share] of items.length > 1
      ? shareOut(entries, items)
      : [[items[0], entries] as const])
      if (isMap(item)) this.editor.merge(item, share, { center: 'window' });
  }
}

/** A keyframe to paste, in the file's own style, and with `keyframes:` if the file has none. */
export function keyframeYaml(scene: Scene, asked: Vantage): Calls['keyframe'][1] {
  const editor = new YamlEditor(scene.source);
  const seconds = keyframeSeconds(scene, asked.seconds);
  const vantage = { ...asked, seconds, place: placeOf(scene, asked) };
  const keyframe = { at: timeText(scene, seconds), ...keyframeValues(scene, vantage) };
  const list = pairOf(editor.root, 'keyframes')?.value;
  const lines = isSeq(list)
    ? editor.itemLines(list, keyframe)
    : editor.topLines({ keyframes: [keyframe] });
  // A line end within brackets would need the next line indented.
  const end = isSeq(list) && list.flow ? ' ' : '\n';
  return { yaml: lines.join('\n') + end, isFirst: !isSeq(list) };
}
