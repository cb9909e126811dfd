/** The picture that the page saves. Like a rendered one, it carries the scene that makes it. */
import { UsageError } from '../../messages/mistakes.js';
import { complexText } from '../../numeric/complex.js';
import { PNG_FILE } from '../../output/image-formats.js';
import { portableScene } from '../../output/metadata/portable.js';
import { encodeRecord, type SceneRecord } from '../../output/metadata/record.js';
import { pictureBytes } from '../../output/pictures.js';
import { frameHasAlpha } from '../../timeline/frame-at.js';
import type { Version } from '../file/version.js';
import type { Vantage } from '../protocol.js';
import { sceneOf, stillOf, triedValues } from '../vantage.js';
import type { ProgressiveRenderer } from './progressive.js';

const MOST_PIXELS = 2 ** 26;

/** The values being tried are recorded as `--set` overrides, which apply to the whole clip. */
function recordOf({ scene, keyframes, set: controlled }: Version, vantage: Vantage): SceneRecord {
  const tried = Object.entries(triedValues(scene, vantage));
  const set = tried.map(
    ([key, value]) => `${key}=${typeof value === 'object' ? complexText(value) : value}`,
  );
  const pinned = {
    ...sceneOf(scene, vantage),
    pinned: [...scene.pinned, ...tried.map(([key]) => key)],
  };
  // The playhead may be past the end, where the picture no longer changes.
  const at = Math.min(vantage.seconds, Math.max(scene.duration, ...keyframes));
  return {
    ...(!scene.still && { at }),
    ...portableScene(pinned, { set: [...controlled, ...set] }),
  };
}

/** The vantage's frame, at the scene's own size. */
export async function pngOf(
  version: Version,
  vantage: Vantage,
  renderer: ProgressiveRenderer,
  signal: AbortSignal,
): Promise<Buffer> {
  const still = stillOf(version.scene, vantage);
  const { width, height } = still.size;
  if (width * height > MOST_PIXELS) {
    throw new UsageError(`${width}x${height} is too large to save from here. Use render --at.`);
  }
  const rgb = await renderer.finish(still, signal);
  const hasAlpha = frameHasAlpha(still.frame(0));
  const plan = { size: still.size, settings: { dpi: version.scene.output.dpi }, hasAlpha };
  const extent = { draft: false, pixels: width * height, frames: 1 };
  const record = encodeRecord(version.scene.isCarried ? recordOf(version, vantage) : { extent });
  return pictureBytes(PNG_FILE, plan, { [hasAlpha ? 'rgba8' : 'rgb8']: rgb }, record);
}
