/**
 * A scene as it was approved: its text, its values, and what it read from other files. That is enough to
 * work out any of its frames again, in this release or a later one.
 */
import { createHash } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { extname, join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { isDensity } from '../density/picture.js';
import type { Files } from '../keys/files.js';
import { DISK } from '../node/disk.js';
import { rateText } from '../numeric/rate.js';
import { sizeText } from '../numeric/size.js';
import { picturesIn } from '../picture/picture.js';
import { readScene } from '../scene/read.js';
import type { Scene } from '../scene/scene.js';
import { withoutComments } from '../scene/yaml/syntax.js';
import { BANDS, type Sound } from '../sound/signals.js';
import { describeAt } from '../timeline/describe.js';
import { sceneHasAlpha } from '../timeline/frame-at.js';
import { timeName, type Shot } from './chosen-frames.js';
import type { ValueChange } from './verdict.js';

/** Text by dotted scene key. */
export type ValueTexts = Readonly<Record<string, string>>;

export function flattened(
  value: unknown,
  key: string,
  listText: (list: unknown[]) => string = JSON.stringify,
): [string, string][] {
  if (value === null || value === undefined) return [];
  if (typeof value === 'string') return [[key, value]];
  if (Array.isArray(value)) return [[key, listText(value)]];
  if (typeof value !== 'object') return [[key, JSON.stringify(value)]];
  return Object.entries(value).flatMap(([name, part]) =>
    flattened(part, key ? `${key}.${name}` : name, listText),
  );
}

export function valuesOf(scene: Scene, { seconds, frame }: Shot): ValueTexts {
  const samples = picturesIn(frame).find(isDensity)?.sampling.samples;
  const values = {
    size: sizeText(scene.size),
    antialias: scene.antialias,
    ...describeAt(scene, seconds),
    review: { size: sizeText(frame.size), samples },
  };
  return Object.fromEntries(flattened(values, ''));
}

/** The settings that shape the finished file, and are not values of any one frame. */
export function clipSettings(scene: Scene, soundDigest: string | undefined): ValueTexts {
  const { pixelFormat, ...output } = scene.output;
  const settings = {
    size: sizeText(scene.size),
    fps: rateText(scene.fps).replace(/\/1$/, ''),
    duration: timeName(scene.duration),
    loop: scene.loop,
    antialias: scene.antialias,
    alpha: sceneHasAlpha(scene),
    audio: soundDigest && `sha256 ${soundDigest.slice(0, 12)}`,
    ...(scene.audioStart > 0 && { 'audio.start': timeName(scene.audioStart) }),
    output: { ...output, 'pixel-format': pixelFormat, scene: scene.isCarried },
  };
  return Object.fromEntries(flattened(settings, ''));
}

export function changesBetween(approved: ValueTexts, current: ValueTexts): ValueChange[] {
  return Object.keys({ ...current, ...approved })
    .filter((key) => approved[key] !== current[key])
    .map((key) => ({ key, approved: approved[key], current: current[key] }));
}

export interface Recording {
  /** The scene's text, without its comments. */
  readonly source: string;
  readonly settings: ValueTexts;
  /** For each path that the text names, the file of the album that stands for it. */
  readonly files: Readonly<Record<string, string>>;
}

/**
 * A sound is not copied, since it may be large. Its hash reveals a change, and its signals feed the drives.
 */
const SOUND = 'sound.json';

interface RecordedSound {
  readonly sha256: string;
  readonly signals?: Omit<Sound, 'bands' | 'onsets'> & {
    readonly bands: Record<string, number[]>;
    readonly onsets: Record<keyof Sound['onsets'], number[]>;
  };
}

export interface Recorded {
  readonly recording: Recording;
  /** The contents of its files, by name. */
  readonly contents: ReadonlyMap<string, Buffer>;
}

async function sha256Of(path: string): Promise<string> {
  const hash = createHash('sha256');
  await pipeline(createReadStream(path), hash);
  return hash.digest('hex');
}

const withPlainArrays = (_: string, value: unknown): unknown =>
  ArrayBuffer.isView(value) ? Array.from(value as Float64Array) : value;

export async function recordScene(scene: Scene): Promise<Recorded> {
  const files = new Map<string, string>();
  const contents = new Map<string, Buffer>();
  const sha256 = scene.audio && (await sha256Of(scene.audio));
  for (const [index, { kind, path, written = [] }] of scene.inputs.entries()) {
    for (const spelling of written) {
      // The copy keeps the extension that the scene writes, which chooses the reader. A link's target may
      // have another.
      const name = kind === 'sound' ? SOUND : `${kind}-${index}${extname(spelling).toLowerCase()}`;
      files.set(spelling, name);
      if (name !== SOUND) contents.set(name, await readFile(path));
    }
  }
  if (sha256)
    contents.set(
      SOUND,
      Buffer.from(JSON.stringify({ sha256, signals: scene.sound }, withPlainArrays)),
    );
  const recording = {
    source: withoutComments(scene.merged),
    settings: clipSettings(scene, sha256),
    files: Object.fromEntries(files),
  };
  return { recording, contents };
}

function soundIn(json: Buffer): Sound | undefined {
  const { signals } = JSON.parse(json.toString()) as RecordedSound;
  if (!signals) return undefined;
  const bands = BANDS.map((band) => [band, Uint16Array.from(signals.bands[band]!)]);
  const { seconds, strengths } = signals.onsets;
  return {
    ...signals,
    bands: Object.fromEntries(bands) as Sound['bands'],
    onsets: { seconds: Float64Array.from(seconds), strengths: Float32Array.from(strengths) },
  };
}

/**
 * The recorded scene, read from the album in `folder`. Throws if the album is damaged. Decoders differ in
 * their last bits, so if the `current` scene has the same sound, its signals are used instead of the recorded
 * ones.
 */
export function replay(
  { recording: { source, settings, files }, contents }: Recorded,
  folder: string,
  current: { readonly scene: Scene; readonly recording: Recording },
): Scene {
  const copies = new Map(Object.entries(files).map(([path, name]) => [path, join(folder, name)]));
  const json = contents.get(SOUND);
  if (settings.audio !== undefined && !json) throw new Error(`${SOUND} is missing`);
  const recorded = json && soundIn(json);
  const isSameSound = settings.audio === current.recording.settings.audio;
  const sound = (isSameSound && current.scene.sound) || recorded;
  const album: Files = {
    ...DISK,
    pathOf: (written, origin) => copies.get(written) ?? DISK.pathOf(written, origin),
    analyzeSound: () => ({ sound }),
  };
  return readScene(source, { file: 'its scene', files: album }).scene;
}
