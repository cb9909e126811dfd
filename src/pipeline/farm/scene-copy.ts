/** A scene as it travels to a worker: its text, with the contents of the files that it names. */
import { digestOf } from '../../cache/digest.js';
import { NO_FILES, type Files, type LocationText } from '../../keys/files.js';
import { LIMITS } from '../../keys/limits.js';
import { assert, between, flag, list, real, record, text, typed } from '../../keys/shapes.js';
import { UsageError } from '../../messages/mistakes.js';
import { DISK } from '../../node/disk.js';
import { attempt } from '../../node/file-fault.js';
import type { Color } from '../../palette/palette.js';
import type { Overrides } from '../../scene/overrides.js';
import { readScene } from '../../scene/read.js';
import { changedThroughout, type Scene } from '../../scene/scene.js';
import { withoutComments } from '../../scene/yaml/syntax.js';
import { BANDS, type Sound } from '../../sound/signals.js';
import { id } from './protocol.js';

/** What one file gave. `name` is as the scene writes it, and serves only to find this entry. */
interface FileCopy {
  readonly name: string;
  readonly bytes?: Uint8Array;
  readonly strip?: Color[];
  readonly location?: LocationText;
}

/** Gives a file's copy. `fromDisk` makes one from a path, which only the coordinator has. */
type Finder = (
  name: string,
  fromDisk: (path: string) => Omit<FileCopy, 'name'>,
) => FileCopy | undefined;

export interface SceneCopy {
  readonly text: string;
  readonly overrides: Pick<Overrides, 'set' | 'vary' | 'size' | 'scale' | 'fps'>;
  readonly files: readonly FileCopy[];
  readonly sound?: Sound;
  /** Of the scene's values, which the worker must arrive at too. */
  readonly digest: string;
}

const written = text(LIMITS.sceneBytes);

export const SCENE_COPY = record(
  {
    text: written,
    digest: id,
    overrides: record(
      {},
      {
        set: list(written, 0, LIMITS.values),
        vary: list(written, 0, LIMITS.values),
        size: written,
        scale: written,
        fps: written,
      },
    ),
    files: list(
      record(
        { name: written },
        {
          bytes: typed('Uint8Array'),
          strip: list(list(between(0, 1), 3, 4), 1, LIMITS.paletteColors),
          location: record({ extension: text(16), text: text(LIMITS.locationBytes) }),
        },
      ),
      0,
      LIMITS.values,
    ),
  },
  {
    sound: record({
      seconds: real,
      isSilent: flag,
      bands: record(Object.fromEntries(BANDS.map((band) => [band, typed('Uint16Array')]))),
      onsets: record({ seconds: typed('Float64Array'), strengths: typed('Float32Array') }),
    }),
  },
);

const UNNAMED = {
  name: '',
  source: '',
  merged: '',
  inputs: [],
  audio: undefined,
  notes: [],
  warnings: [],
};

/** Leaves out all that names a file, or a place in the text. */
const digestOfValues = (scene: Scene): string =>
  digestOf(changedThroughout(scene, (one) => ({ ...one, ...UNNAMED })));

/** Reads the scene, with `find` in place of the disk. */
function read({ text, overrides, sound }: SceneCopy, find: Finder): Scene {
  const files: Files = {
    ...NO_FILES,
    bytes(name, most) {
      const bytes = find(name, (path) => ({
        bytes: new Uint8Array(DISK.bytes(path, most)),
      }))?.bytes;
      // Text cannot be decoded from shared memory, which is where a worker keeps its inputs.
      return bytes && bytes.length <= most ? bytes.slice() : NO_FILES.bytes(name, most);
    },
    pngStrip: (name) =>
      find(name, (path) => ({ strip: DISK.pngStrip(path) }))?.strip ?? NO_FILES.pngStrip(name),
    embeddedLocation: (name) =>
      find(name, (path) => ({ location: DISK.embeddedLocation(path) }))?.location,
    findSound: (name) => name,
    analyzeSound: () => ({ sound }),
  };
  return readScene(text, { overrides, files }).scene;
}

/**
 * The scene that a rendered file carries would not do, since it resamples uneven palettes. `overrides` are
 * those that `scene` was loaded with.
 */
export function copyOf(scene: Scene, { set, vary, size, scale, fps }: Overrides = {}): SceneCopy {
  const files: FileCopy[] = [];
  const copy = {
    text: withoutComments(scene.merged),
    overrides: { set, vary, size, scale, fps },
    files,
    sound: scene.sound,
    digest: digestOfValues(scene),
  };
  if (scene.inputs.every(({ kind }) => kind === 'scene' || kind === 'sound')) return copy;
  const paths = new Map(
    scene.inputs.flatMap(({ path, written = [] }) => written.map((name) => [name, path] as const)),
  );
  const find: Finder = (name, fromDisk) => {
    const path = paths.get(name);
    if (path && !files.some((file) => file.name === name)) files.push({ name, ...fromDisk(path) });
    return files.find((file) => file.name === name);
  };
  // If a file has changed since the scene was loaded, the workers refuse the copy by its digest.
  attempt(() => read(copy, find), UsageError);
  return copy;
}

/** Reads no file. The scene is held to its usual limits. */
export function sceneFrom(copy: SceneCopy): Scene {
  const scene = read(copy, (name) => copy.files.find((file) => file.name === name));
  assert(digestOfValues(scene) === copy.digest, "its scene differs from the coordinator's");
  return scene;
}
