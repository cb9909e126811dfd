import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { UsageError } from '../../messages/mistakes.js';
import { onOneLine, quoted } from '../../messages/wording.js';
import { carriesLocation } from '../../node/embedded-location.js';
import { readRecord } from '../../output/metadata/read.js';
import type { Take } from '../../output/metadata/record.js';
import { withoutKey } from '../../scene/yaml/editor.js';
import { readTree } from '../../scene/yaml/tree.js';
import type { Start } from './start.js';
import { zoomTo } from './zoom-to.js';

const MOST_FILES_TOLD = 10;

function flagsOf({ at, frames, draft, exact }: Take): string {
  const { first, last } = frames ?? {};
  const flags = [
    at !== undefined && ` --at ${at}s`,
    frames && (first === last ? ` --frame ${first!}` : ` --frames ${first!}-${last!}`),
    draft && ' --draft',
    exact && ' --exact',
  ];
  return flags.filter(Boolean).join('');
}

/** A missing sound file would keep the scene from rendering, so the `audio` key is commented out. */
function silenced(text: string, missing: readonly string[]): { text: string; sound?: string } {
  try {
    const { audio } = readTree(text);
    const sound = missing.find((name) => name === audio);
    const silent = withoutKey(text, 'audio');
    if (sound === undefined || 'audio' in readTree(silent)) return { text };
    return { text: `${silent.trimEnd()}\n# audio: ${JSON.stringify(onOneLine(sound))}\n`, sound };
  } catch (error) {
    // The scene is given back as it is, and `render check` tells what is wrong with it.
    if (error instanceof UsageError) return { text };
    throw error;
  }
}

/**
 * A start from a picture or video: the scene that it carries, to be written in `folder`, or else a zoom to
 * the location that another program saved in it.
 */
export function recovered(path: string, folder: string): Start {
  if (carriesLocation(path)) return zoomTo(path);
  const { scene, files = [], ...take } = readRecord(path);
  const missing = files.slice(-MOST_FILES_TOLD).filter((name) => !existsSync(join(folder, name)));
  const { text, sound } = missing.length > 0 ? silenced(scene, missing) : { text: scene };
  const notes = missing.map(
    (name) =>
      `${path} does not carry the file ${quoted(onOneLine(name))}. Copy it beside the scene` +
      (name === sound ? ', and remove the # before "audio:".' : '.'),
  );
  return { text, flags: flagsOf(take), notes };
}
