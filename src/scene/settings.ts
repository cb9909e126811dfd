/** Reads the values of a table of keys: those of the picture, and those that hold for a whole clip. */
import { fileName } from '../keys/files.js';
import { pixelsOnPaper } from '../keys/geometry.js';
import { PARAM_PREFIX, type KeyTable, type Setting, type Settings } from '../keys/key.js';
import { childOf, type Node } from '../keys/node.js';
import type { Context } from '../keys/value-type.js';
import { Mistake, type Report } from '../messages/mistakes.js';
import type { Size } from '../numeric/size.js';
import type { Sound } from '../sound/signals.js';
import { CLIP_KEYS, DEFAULT_PAPER_DPI } from './keys/clip-keys.js';
import { COMPOUND_KEYS, PICTURE_KEYS } from './keys/keys.js';
import { locationValues } from './location/as-keys.js';
import type { OutputSettings } from './scene.js';

/** The values that `node` gives for the table's keys. An invalid value is reported and left out. */
export function readSettings<Keys extends KeyTable>(
  node: Node,
  keys: Keys,
  context: Context,
): Settings<Keys> {
  const settings: Record<string, Setting<unknown>> = {};
  for (const [path, { valueType, sets }] of Object.entries(keys)) {
    const child = path
      .split('.')
      .reduce<Node | undefined>((parent, step) => parent && childOf(parent, step), node);
    // A shorthand's section may also be written out, or be empty.
    if (!child || (sets && (child.value instanceof Map || child.value === ''))) continue;
    const value = context.report.attempt(child.place, () => valueType.read(child, context));
    if (value === undefined) continue;
    for (const target of sets ?? [path]) settings[target] = { value, place: child.place };
  }
  return settings as Settings<Keys>;
}

/** Values by the track that they feed: a picture key, `params.NAME`, or a key of a layer, a caption or a mark. */
export type TrackSettings = Map<string, Setting<unknown>>;

export interface PictureContext extends Context {
  readonly size: Size;
}

export function readPicture(node: Node, context: PictureContext): TrackSettings {
  const settings: TrackSettings = new Map(
    Object.entries(readSettings(node, PICTURE_KEYS, context)),
  );
  const compound = readSettings(node, COMPOUND_KEYS, context);
  const { params, 'view.window': window, 'view.location': location } = compound;
  for (const [key, setting] of Object.entries(compound))
    if (key in PICTURE_KEYS) settings.set(key, setting);
  for (const [name, value] of Object.entries(params?.value ?? {})) {
    const { place } = childOf(childOf(node, 'params')!, name)!;
    settings.set(PARAM_PREFIX + name, { value, place });
  }
  for (const members of [compound['color.layers'], compound.text, compound.marks])
    for (const [key, setting] of members?.value ?? []) settings.set(key, setting);
  if (window) {
    for (const key of ['view.center', 'view.zoom']) {
      const rival = settings.get(key);
      if (rival) context.report.add(rival.place, `view.window already sets ${key}. Remove one.`);
      settings.set(key, { value: { window: window.value }, place: window.place });
    }
  }
  if (location) {
    for (const [key, value] of locationValues(location.value, context.size)) {
      if (!settings.has(key)) settings.set(key, { value, place: location.place, implied: true });
    }
  }
  return settings;
}

export type ClipSettings = Settings<typeof CLIP_KEYS>;

export function audioNotes(name: string, clip: ClipSettings, duration: number): string[] {
  if (!clip['audio.file'] || duration > 0) return [];
  return [`${name} has no length, so it is a still, and its audio is not heard. Set duration`];
}

const dpiOf = ({ size, 'output.dpi': dpi }: ClipSettings): number | undefined =>
  dpi?.value ?? (size && 'inches' in size.value ? DEFAULT_PAPER_DPI : undefined);

/** The size in pixels, if one is stated. */
export function sizeOf(clip: ClipSettings, report: Report): Size | undefined {
  if (!clip.size) return undefined;
  const { value, place } = clip.size;
  return 'inches' in value
    ? report.attempt(place, () => pixelsOnPaper(value.inches, dpiOf(clip)!))
    : value;
}

export function outputOf(clip: ClipSettings): OutputSettings {
  return {
    codec: clip['output.codec']?.value,
    crf: clip['output.crf']?.value,
    preset: clip['output.preset']?.value,
    pixelFormat: clip['output.pixel-format']?.value,
    depth: clip['output.depth']?.value,
    dpi: dpiOf(clip),
  };
}

/** Called only if the sound's length or its signals are needed, since analysis is slow. */
export function readSound(
  { value: path, place }: Setting<string>,
  ffmpeg: string | undefined,
  { files, report }: Context,
): Sound | undefined {
  return report.attempt(place, () => {
    const { sound, complaint = '' } = files.analyzeSound(path, ffmpeg);
    const name = fileName(path);
    if (!sound)
      throw new Mistake(
        `${name} cannot be read as sound (${complaint}). Export it again, as WAV or MP3.`,
      );
    if (complaint)
      report.warn(
        place,
        `${name} is damaged (${complaint}), so some of it may be missing. Export it again.`,
      );
    if (sound.isSilent)
      report.warn(place, `${name} is silent, so level, bass, mid, treble and beat are all 0.`);
    return sound;
  });
}
