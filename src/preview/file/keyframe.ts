/** What the page shows, as a keyframe, and where that goes in a scene's text. */
import { isMap, isScalar, isSeq, type ParsedNode } from 'yaml';
import type { Section } from '../../keys/node.js';
import { SAME_TIME } from '../../keys/times.js';
import { UsageError } from '../../messages/mistakes.js';
import { findName } from '../../messages/spelling.js';
import { complexText } from '../../numeric/complex.js';
import { secondsToFrames } from '../../numeric/rate.js';
import { shotName } from '../../scene/keys/part-keys.js';
import type { Scene } from '../../scene/scene.js';
import { pairOf, YamlEditor, type Edit } from '../../scene/yaml/editor.js';
import { typedValue, type Mapping } from '../../scene/yaml/print.js';
import { put, remove } from '../../scene/yaml/tree.js';
import { timeOfFrame } from '../../timeline/frame-at.js';
import type { Vantage } from '../../viewer/protocol.js';
import type { Calls } from '../protocol.js';
import { placeOf, raisedIterations } from '../../viewer/vantage.js';
import { partAt, partOf, triedIn, type ShotIndex } from '../shots.js';
import { sectionsIn } from './version.js';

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
  const times = scene.keyframeTimes;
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
 * What the user has changed, by dotted key: the explored view and the tried values. If that is nothing, it is the
 * view as it stands. `tried` has the paths within `scene`.
 */
export function keyframeValues(scene: Scene, vantage: Vantage): Record<string, string> {
  const { place, seconds, tried = {} } = vantage;
  if (!place && Object.keys(tried).length > 0) return tried;
  const { center, zoom, rotate } = placeOf(scene, vantage);
  const turns = place
    ? rotate !== placeOf(scene, { seconds }).rotate
    : scene.tracks['view.rotate'].length > 1;
  const iterations = raisedIterations(scene, vantage);
  const view = { 'view.center': complexText(center), 'view.zoom': zoom };
  return {
    ...view,
    ...(turns && { 'view.rotate': String(rotate) }),
    ...(iterations !== undefined && { iterations: String(iterations) }),
    ...tried,
    ...view,
  };
}

/** A vantage as the shot on screen sees it, at the time that a keyframe there would have. */
export function localized(scene: Scene, asked: Vantage): { shot: ShotIndex; vantage: Vantage } {
  const { shot, scene: part, seconds } = partAt(scene, asked.seconds);
  return {
    shot,
    vantage: {
      ...asked,
      seconds: keyframeSeconds(part, seconds),
      tried: triedIn(shot, asked.tried),
    },
  };
}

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

/** Puts values into the text of a scene or of a shot: at its top, or into the keyframe at a time. A list that is an alias gets no edits. */
export class SceneEditor {
  private readonly editor: YamlEditor;
  private readonly root: ParsedNode | null | undefined;
  private readonly scene: Scene;
  private readonly times: readonly number[];

  constructor(whole: Scene, shot?: number) {
    this.editor = new YamlEditor(whole.source);
    const shots = pairOf(this.editor.root, 'shots')?.value;
    this.root =
      shot === undefined ? this.editor.root : isSeq(shots) ? shots.items[shot] : undefined;
    if (shot !== undefined && !isMap(this.root))
      throw new UsageError(
        'Nothing was written: this shot is written elsewhere, through extends or an alias. Change it there.',
      );
    this.scene = partOf(whole, shot);
    this.times = this.scene.keyframeTimes;
  }

  get edits(): readonly Edit[] {
    return this.editor.edits;
  }

  atTop(values: Mapping): void {
    if (Object.keys(values).length === 0) return;
    if (isMap(this.root)) this.set(values, [this.root]);
    else this.editor.begin(values);
  }

  /** Adds a keyframe if there is none at that time. */
  at(seconds: number, values: Mapping): void {
    const { editor, times } = this;
    const { key, value: list } = this.keyframes() ?? {};
    const keyframe = { at: timeText(this.scene, seconds), ...values };
    if (times.includes(seconds)) this.set(values, this.itemsAt(seconds));
    else if (key && isSeq(list)) {
      const index = times.findLastIndex((time) => time < seconds) + 1;
      this.holdTime(list.items[index], times[index]);
      editor.insert(key, list, index, keyframe);
    } else if (!key) this.atTop({ keyframes: [keyframe] });
    else if (isScalar(list)) editor.fill(key, list, [keyframe]);
  }

  /** Removes one place where a dotted key is set or driven, with any section that this empties. False if there is none. */
  drop(key: string): boolean {
    const list = pairOf(this.root, 'keyframes')?.value;
    const dropIn = (
      map: ParsedNode | null | undefined,
      path: string,
      isKept: boolean,
    ): 'done' | 'empty' | undefined => {
      if (!isMap(map)) return undefined;
      for (const [index, pair] of map.items.entries()) {
        const name = isScalar(pair.key) ? pair.key.source : '';
        const [own, wanted] = [name.split('.'), path.split('.')];
        if (!own.slice(0, wanted.length).every((step, n) => findName(step, [wanted[n]!]))) continue;
        const found =
          own.length >= wanted.length
            ? 'empty'
            : dropIn(pair.value, wanted.slice(own.length).join('.'), false);
        if (found === 'empty' && (isKept || map.items.length > 1)) this.editor.remove(map, index);
        else if (found === 'empty') return found;
        if (found) return 'done';
      }
      return undefined;
    };
    const places = [
      [this.root, key],
      [this.root, `drive.${key}`],
      ...(isSeq(list) ? list.items : []).map((item) => [item, key] as const),
    ] as const;
    return places.some(([map, path]) => dropIn(map, path, true));
  }

  /** As `at`, for each of the keyframes that share the time. */
  inEach(seconds: number, values: Mapping): void {
    const list = this.keyframes()?.value;
    const next = this.times.lastIndexOf(seconds) + 1;
    if (isSeq(list) && 'at' in values) this.holdTime(list.items[next], this.times[next]);
    for (const item of this.itemsAt(seconds)) this.set(values, [item]);
  }

  /** Removes the first of the keyframes at a time. */
  remove(seconds: number): void {
    const list = this.keyframes()?.value;
    const index = this.times.indexOf(seconds);
    if (!isSeq(list)) return;
    this.holdTime(list.items[index + 1], this.times[index + 1]);
    this.editor.remove(list, index);
  }

  /** A keyframe as lines to paste, in the file's own style. Undefined if there is no list of keyframes to paste it into. */
  linesOf(keyframe: Mapping): string | undefined {
    const { key, value: list } = pairOf(this.root, 'keyframes') ?? {};
    // A line end within brackets would need the next line indented.
    if (isSeq(list))
      return this.editor.itemLines(list, keyframe).join('\n') + (list.flow ? ' ' : '\n');
    return (
      key &&
      `${this.editor
        .topLines({ keyframes: [keyframe] }, this.root)
        .slice(1)
        .join('\n')}\n`
    );
  }

  /** The same, for a scene or a shot that has no such list. */
  listOf(keyframe: Mapping): string {
    return `${this.editor.topLines({ keyframes: [keyframe] }, this.root).join('\n')}\n`;
  }

  /** A list of its own would replace the keyframes of a file that it extends. */
  private keyframes(): ReturnType<typeof pairOf> {
    const pair = pairOf(this.root, 'keyframes');
    if (pair || this.times.length === 0) return pair;
    throw new UsageError(
      'Nothing was written: these keyframes are in the file that it extends. Preview that file.',
    );
  }

  /** A time such as +2s counts from the keyframe above, so it is written out when that one changes. */
  private holdTime(item: ParsedNode | undefined, seconds: number | undefined): void {
    const at = pairOf(item, 'at')?.value;
    if (item && isScalar(at) && at.source.startsWith('+'))
      this.set({ at: timeText(this.scene, seconds!) }, [item]);
  }

  private itemsAt(seconds: number): ParsedNode[] {
    const list = this.keyframes()?.value;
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

/** A keyframe to paste. `seen` is the scene with the tried values. If there is one at that time, the new one has its values too. */
export function keyframeYaml(scene: Scene, asked: Vantage, seen = scene): Calls['keyframe'][1] {
  const { shot, vantage } = localized(scene, asked);
  const at = timeText(scene, vantage.seconds);
  const old = sectionsIn(scene, shot)
    .slice(1)
    .filter(({ seconds }) => seconds === vantage.seconds);
  const keyframe: Section = { at, ...old[0]?.section };
  const values = keyframeValues(partOf(seen, shot), vantage);
  if ('view.center' in values) remove(keyframe, 'view.window');
  for (const [key, text] of Object.entries(values)) put(keyframe, key, typedValue(key, text));
  const editor = new SceneEditor(scene, shot);
  const lines = editor.linesOf(keyframe);
  const where =
    old.length > 0
      ? `in place of the keyframe at ${at}`
      : lines
        ? 'under keyframes'
        : 'into the scene';
  return { yaml: lines ?? editor.listOf(keyframe), where: where + inShot(shot) };
}

export const inShot = (shot: ShotIndex): string =>
  shot === undefined ? '' : `, in ${shotName(shot)}`;
