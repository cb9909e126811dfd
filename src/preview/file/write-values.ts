/** Writes the tried values, members and settings into a scene file, or else leaves the file alone and says why. */
import { LAYERS } from '../../escape/keys.js';
import { UsageError } from '../../messages/mistakes.js';
import { complexText } from '../../numeric/complex.js';
import { GROUPS, pathsIn, trackAt } from '../../scene/keys/by-path.js';
import { CAPTIONS } from '../../scene/keys/caption-keys.js';
import { MARKS } from '../../scene/keys/mark-keys.js';
import type { Scene } from '../../scene/scene.js';
import { nested } from '../../scene/yaml/print.js';
import { readTree, valueAt } from '../../scene/yaml/tree.js';
import type { Vantage } from '../../viewer/protocol.js';
import { placeOf } from '../../viewer/vantage.js';
import type { Settings, Writes, Written } from '../protocol.js';
import { hasPart, ownerOf, partAt, partOf, triedIn, type ShotIndex } from '../shots.js';
import { Draft } from './draft.js';
import { inShot, keyframeSeconds, timeText } from './keyframe.js';
import { BY_HAND, sharesValues } from './replace.js';
import type { Write } from './undo.js';
import { sectionsIn, trying, type Version } from './version.js';
import { hasAliases, shows, withKeyframe } from './write-keyframe.js';

/** Whether the top of a scene or a shot is what gives a key its value at a time. */
function isSetAtTop(whole: Scene, shot: ShotIndex, key: string, seconds: number): boolean {
  const scene = partOf(whole, shot);
  const setters = sectionsIn(whole, shot)
    .slice(1)
    .filter(({ section }) => valueAt(section, key) !== undefined);
  if (seconds === 0) return setters.every((setter) => setter.seconds > 0);
  // A shot that states a key takes none of its film's keyframes for it.
  const isHeld =
    shot !== undefined || !pathsIn(scene).includes(key) || trackAt(scene, key).track.length === 1;
  return setters.length === 0 && isHeld;
}

/** Each value goes to the top of its scene or shot if it is not animated, or else into a keyframe at the playhead. */
function withValues(version: Version, vantage: Vantage): { draft: Draft; written: Written } {
  const { tried = {} } = vantage;
  const seen = trying(version, vantage).scene;
  const keys = Object.keys(tried).filter((key) => {
    const { shot, path } = ownerOf(key);
    return hasPart(seen, shot) && pathsIn(partOf(seen, shot)).includes(path);
  });
  let draft = new Draft(version.file, version.scene);
  const places: string[] = [];
  for (const shot of new Set(keys.map((key) => ownerOf(key).shot))) {
    const scene = partOf(draft.scene, shot);
    const own = Math.max(0, vantage.seconds - scene.film.offset);
    const seconds = keyframeSeconds(
      scene,
      shot === undefined ? own : Math.min(scene.duration, own),
    );
    const values = Object.entries(
      triedIn(shot, Object.fromEntries(keys.map((key) => [key, tried[key]!]))),
    );
    const atTop = values.filter(([key]) => isSetAtTop(draft.scene, shot, key, seconds));
    const keyed = values.filter((value) => !atTop.includes(value));
    draft = draft.edited(shot, (editor) => editor.atTop(nested(Object.fromEntries(atTop))));
    if (keyed.length > 0)
      draft = draft.edited(shot, (editor) => editor.at(seconds, nested(Object.fromEntries(keyed))));
    for (const [some, where] of [
      [atTop, 'at the top of the scene'],
      [keyed, `into the keyframe at ${timeText(scene, seconds)}`],
    ] as const)
      if (some.length > 0)
        places.push(`${some.map(([key]) => key).join(', ')} ${where}${inShot(shot)}`);
  }
  const hasPanels = partAt(seen, vantage.seconds).scene.panels.length > 0;
  if (
    (hasPanels || hasAliases(version.scene)) &&
    !shows(draft.scene, seen, { seconds: vantage.seconds })
  )
    throw hasPanels
      ? new UsageError(
          'Nothing was written: a panel sets this value for itself. Change it in your editor.',
        )
      : sharesValues();
  const what = places.join(', and ');
  return {
    draft,
    written: { news: `Wrote ${what}`, act: `writing ${what}`, keys: Object.keys(tried) },
  };
}

export function writeValues(version: Version, asked: Vantage): Write {
  const { place, tried = {} } = asked;
  if (Object.keys(tried).length === 0) throw new UsageError('Change a value first.');
  // A view that is tried with a Julia set gives way to the one that has been explored since.
  const explored: Record<string, string> = place
    ? { 'view.center': complexText(place.center), 'view.zoom': place.zoom }
    : {};
  const values = Object.entries(tried).map(
    ([key, text]) => [key, explored[ownerOf(key).path] ?? text] as const,
  );
  const { draft, written } = withValues(version, { ...asked, tried: Object.fromEntries(values) });
  return draft.saved(written, BY_HAND);
}

/** Makes a still into a zoom that ends on the explored view at the vantage's time. The tried values hold throughout. */
export function addZoom(version: Version, { tried, ...vantage }: Vantage): Write {
  const start = withValues(version, { seconds: 0, tried });
  const place = vantage.place && {
    ...vantage.place,
    ...(tried?.['view.rotate'] && { rotate: placeOf(start.draft.scene, { seconds: 0 }).rotate }),
  };
  const { draft, written } = withKeyframe(start.draft, { ...vantage, place }, start.draft.scene);
  return draft.saved({ ...written, keys: start.written.keys! }, BY_HAND);
}

/** A caption belongs to the whole film, and a layer or a mark to the shot on screen. */
export function addMember(version: Version, { vantage, noun, point }: Writes['addMember']): Write {
  const { scene: whole, file } = version;
  const shot = noun === 'caption' ? undefined : partAt(whole, vantage.seconds).shot;
  const { group, field } = GROUPS.find((one) => one.group.noun === noun)!;
  const taken = Object.keys(partOf(whole, shot)[field]);
  let number = taken.length + 1;
  while (taken.includes(noun + String(number))) number++;
  const name = noun + String(number);
  const values = {
    [LAYERS.noun]: { by: 'stripes', blend: 'overlay', opacity: '0.5' },
    [CAPTIONS.noun]: { say: 'Your words', place: 'bottom', size: '0.07' },
    [MARKS.noun]: {
      point: complexText(point ?? placeOf(whole, vantage).center),
      label: String(number),
    },
  }[noun]!;
  const entries = Object.entries(values).map(
    ([key, text]) => [`${group.section}.${name}.${key}`, text] as const,
  );
  return new Draft(file, whole)
    .edited(shot, (editor) => editor.atTop(nested(Object.fromEntries(entries))))
    .saved({ news: `Added ${name}${inShot(shot)}`, act: `adding ${name}` });
}

/** `key` names a layer, a caption or a mark, such as `text.title`. Its keyframes' values and its drives go too. */
export function removeMember({ file, scene }: Version, key: string): Write {
  const { shot, path } = ownerOf(key);
  const has = (one: Scene): boolean =>
    hasPart(one, shot) &&
    GROUPS.some(({ group, field }) =>
      Object.keys(partOf(one, shot)[field]).some((name) => `${group.section}.${name}` === path),
    );
  const name = path.split('.').at(-1)!;
  if (!has(scene)) throw new UsageError(`The scene has no ${name}.`);
  const draft = new Draft(file, scene).without(shot, path);
  if (has(draft.scene))
    throw new UsageError(
      `Nothing was written: ${name} comes from elsewhere, such as the top of the film, the map or another file. Change it there.`,
    );
  return draft.saved({ news: `Removed ${name}${inShot(shot)}`, act: `removing ${name}` });
}

export function settingsOf({ merged }: Scene): Settings {
  const top = readTree(merged);
  const textOf = (key: keyof Settings): string => (typeof top[key] === 'string' ? top[key] : '');
  return { size: textOf('size'), fps: textOf('fps'), duration: textOf('duration') };
}

/** An empty setting is removed, and so takes its default. */
export function writeSettings({ file, scene }: Version, settings: Settings): Write {
  const old = new Map(Object.entries(settingsOf(scene)));
  const changed = Object.entries(settings).filter(([key, text]) => text !== old.get(key));
  if (changed.length === 0) throw new UsageError('Change the size, the rate or the length first.');
  let draft = new Draft(file, scene);
  for (const [key, text] of changed)
    draft =
      text === ''
        ? draft.without(undefined, key)
        : draft.edited(undefined, (editor) => editor.atTop({ [key]: text }));
  const what = changed.map(([key]) => key).join(' and ');
  return draft.saved({ news: `Set ${what}`, act: `setting ${what}` });
}
