/** Reads a scene whose files a page must fetch. Reading is synchronous, so it is tried until no file is lacking. */
import { NO_FILES, type Files } from '../keys/files.js';
import { LIMITS } from '../keys/limits.js';
import { fileText } from '../keys/text-file.js';
import { Mistake } from '../messages/mistakes.js';
import { grouped } from '../messages/wording.js';
import { sizeText } from '../numeric/size.js';
import type { Overrides } from '../scene/overrides.js';
import type { Scene } from '../scene/scene.js';
import { analyze, SAMPLE_RATE } from '../sound/analyze.js';
import { BANDS, type Sound } from '../sound/signals.js';
import { parseScene } from '../timeline/load.js';
import { shownOf, type Viewed } from '../viewer/viewing.js';
import type { Opening, Supplied, Wanted, WrittenSound } from './protocol.js';

/** A page must appear quickly, so a long clip's drives are checked at fewer frames than for a render. */
const FRAMES_TRIED = 200;

const revived = ({ bands, onsets, ...rest }: WrittenSound): Sound => ({
  ...rest,
  bands: Object.fromEntries(
    BANDS.map((band) => [band, Uint16Array.from(bands[band])]),
  ) as Sound['bands'],
  onsets: {
    seconds: Float64Array.from(onsets.seconds),
    strengths: Float32Array.from(onsets.strengths),
  },
});

function soundOf({ sound, channels }: Supplied): Sound | Promise<Sound> | undefined {
  if (!channels) return sound && revived(sound);
  const { length } = channels;
  const samples = new Float32Array(length * channels[0]!.length);
  channels.forEach((channel, n) =>
    channel.forEach((sample, at) => (samples[at * length + n] = sample)),
  );
  return analyze([samples], length);
}

/** Throws a `UsageError` that reports every mistake. */
export async function openScene({
  text,
  file,
  files: supplied,
}: Opening): Promise<Viewed | Wanted[]> {
  const sounds = new Map<string, Sound | undefined>();
  for (const [path, one] of supplied) sounds.set(path, await soundOf(one));
  const wanted: Wanted[] = [];
  function fetched(want: Wanted): Supplied {
    const found = supplied.get(want.path);
    if (found && found.fault === undefined) return found;
    if (!found) wanted.push(want);
    throw new Mistake(`cannot read ${want.path}: ${found?.fault ?? ''}`);
  }
  const files: Files = {
    ...NO_FILES,
    pathOf: (written, origin = '') =>
      written.startsWith('/') ? written : origin.replace(/[^/]*$/, '') + written,
    bytes(path, most) {
      const { bytes = new Uint8Array() } = fetched({ path });
      if (bytes.length <= most) return bytes;
      throw new Mistake(`${path} is over the limit of ${grouped(most)} bytes. Check the path.`);
    },
    pngStrip(path) {
      throw new Mistake(
        `a page cannot read ${path} as a palette. List its colors, or write the page with render -o page.html.`,
      );
    },
    embeddedLocation: () => undefined,
    findSound: (path) => path,
    analyzeSound(path) {
      fetched({ path, sampleRate: SAMPLE_RATE });
      return { sound: sounds.get(path) };
    },
  };
  const read = (overrides?: Overrides): Scene =>
    parseScene(text ?? fileText(files.bytes(file, LIMITS.sceneBytes), file), {
      file,
      files,
      overrides,
      framesTried: FRAMES_TRIED,
    });
  try {
    const scene = read();
    return {
      written: scene,
      scene,
      shown: shownOf(scene, (size) => read({ size: sizeText(size) })),
    };
  } catch (error) {
    if (wanted.length > 0) return wanted;
    throw error;
  }
}
