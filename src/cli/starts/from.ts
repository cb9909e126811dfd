/** The starts of `--from`: an example, another program's location, or a picture or video of ours. */
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { annotate, Mistake, UsageError } from '../../messages/mistakes.js';
import { findName, unknownName } from '../../messages/spelling.js';
import { onOneLine, quoted } from '../../messages/wording.js';
import { DISK } from '../../node/disk.js';
import { carriesLocation } from '../../node/embedded-location.js';
import { attempt } from '../../node/file-fault.js';
import { complexText } from '../../numeric/complex.js';
import { log10Of } from '../../numeric/decimal-text.js';
import { withoutPreface } from '../../output/metadata/portable.js';
import { readRecord } from '../../output/metadata/read-back.js';
import type { Take } from '../../output/metadata/record.js';
import { readLocation } from '../../scene/location/file.js';
import { zoomIn } from '../../scene/location/location.js';
import { withoutKey } from '../../scene/yaml/editor.js';
import { readTree, valueAt } from '../../scene/yaml/tree.js';
import { paceOf } from './pace.js';
import { COLOR_SECTION, type StartingScene } from './starter.js';

const EXAMPLE_FOLDER = new URL('../../../scenes/', import.meta.url);
export const SCENE_EXTENSION = /\.ya?ml$/i;

/** A scene that comes with the package. */
export function example(written: string): StartingScene {
  const files = readdirSync(EXAMPLE_FOLDER).filter((file) => SCENE_EXTENSION.test(file));
  const names = files.map((file) => file.replace(SCENE_EXTENSION, ''));
  const name = findName(basename(written).replace(SCENE_EXTENSION, ''), names);
  if (name === undefined) throw new UsageError(unknownName('example', written, names));
  const text = readFileSync(new URL(files[names.indexOf(name)]!, EXAMPLE_FOLDER), 'utf8');
  const { audio } = readTree(text);
  const sounds = typeof audio === 'string' ? [fileURLToPath(new URL(audio, EXAMPLE_FOLDER))] : [];
  return { text: withoutPreface(text), files: sounds };
}

const SIZE = { width: 1280, height: 720 };

/** A scene that zooms from the whole set to a location file's view, and needs the file no more. */
export function zoomTo(path: string, duration?: number): StartingScene {
  let location;
  try {
    location = readLocation(path, DISK);
  } catch (error) {
    if (!(error instanceof Mistake)) throw error;
    throw new UsageError(error.place ? annotate(error.place, error.message) : error.message);
  }
  const { program, center, map, power, julia, z0, flip, iterations = 'auto' } = location;
  const zoom = zoomIn(SIZE, location);
  const { lines: timing, keyframes } = paceOf(
    [{ depth: log10Of(zoom), name: 'the place' }],
    duration,
  );
  const { at, ease } = keyframes[0]!;
  const { bailout, converge, stretch } = location;
  const stated = {
    julia: julia && complexText(julia),
    z0: z0 && complexText(z0),
    bailout,
    converge,
  };
  const lines = Object.entries(stated).map(([key, value]) => (value ? `${key}: ${value}\n` : ''));
  const direction = stretch ? `\n  stretch: { angle: ${stretch.stretchAngle} }` : '';
  const amount = stretch ? `\n      stretch: { amount: ${stretch.stretchAmount} }` : '';
  const text = `# A zoom from the whole set to a place saved by ${program}.
size: ${SIZE.width}x${SIZE.height} # or 1080p, 4k
fps: 30
${timing}

map: ${typeof map === 'string' ? map : `[${map.join(', ')}]`}
power: ${power}
${lines.join('')}iterations: ${iterations} # raise it if the black parts look swollen

view:
  flip: ${String(flip)} # true points the imaginary axis down${direction}

${COLOR_SECTION}

keyframes:
  - at: ${at} # a later time, with a longer duration, slows the zoom
    view:
      center: ${complexText(center)}
      zoom: ${zoom}
      rotate: ${location.rotate}${amount}
    ease: ${ease} # a gentle start and stop; or linear, in-out
`;
  return { text, notes: location.omissions.map(({ place, message }) => annotate(place, message)) };
}

const MOST_FILES_TOLD = 10;

function flagsOf({ at, frames, sheet, draft, exact }: Take): string {
  const { first, last } = frames ?? {};
  const flags = [
    at !== undefined && ` --at ${at}s`,
    frames && (first === last ? ` --frame ${first!}` : ` --frames ${first!}-${last!}`),
    sheet !== undefined && ` --sheet ${sheet}`,
    draft && ' --draft',
    exact && ' --exact',
  ];
  return flags.filter(Boolean).join('');
}

/** A missing sound file would keep the scene from rendering, so the `audio` key is commented out. */
function silenced(text: string, missing: readonly string[]): { text: string; sound?: string } {
  const top = readTree(text);
  const sound = missing.find((name) => name === (valueAt(top, 'audio.file') ?? top.audio));
  const silent = withoutKey(text, 'audio');
  if (sound === undefined || 'audio' in readTree(silent)) return { text };
  return { text: `${silent.trimEnd()}\n# audio: ${JSON.stringify(onOneLine(sound))}\n`, sound };
}

/**
 * A start from a picture or video: the scene that it carries, to be written in `folder`, or else a zoom to
 * the location that another program saved in it.
 */
export function recovered(path: string, folder: string): StartingScene {
  if (carriesLocation(path)) return zoomTo(path);
  const { scene, files = [], ...take } = readRecord(path);
  const missing = files.slice(-MOST_FILES_TOLD).filter((name) => !existsSync(join(folder, name)));
  // A scene with a mistake is given back as it is, and `render check` tells what is wrong with it.
  const silent =
    missing.length > 0 ? attempt(() => silenced(scene, missing), UsageError) : undefined;
  const { text = scene, sound } = silent ?? {};
  const notes = missing.map(
    (name) =>
      `${path} does not carry the file ${quoted(onOneLine(name))}. Copy it beside the scene` +
      (name === sound ? ', and remove the # before "audio:".' : '.'),
  );
  return { text, flags: flagsOf(take), notes };
}
