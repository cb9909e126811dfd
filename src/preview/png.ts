/** The picture that the page saves. Like a rendered one, it carries the scene that makes it. */
import { UsageError } from '../messages/mistakes.js';
import { complexText } from '../numeric/complex.js';
import { PNG_FILE } from '../output/image-formats.js';
import { portableScene } from '../output/metadata/portable.js';
import { encodeRecord, type SceneRecord } from '../output/metadata/record.js';
import { pictureBytes } from '../output/pictures.js';
import { changedThroughout } from '../scene/scene.js';
import { frameHasAlpha } from '../timeline/frame-at.js';
import type { Vantage } from '../viewer/protocol.js';
import { overridden, type Version } from './file/version.js';
import { endOf, sceneOf, stillOf, triedValues } from '../viewer/vantage.js';
import type { ProgressiveRenderer } from '../viewer/progressive.js';

const MOST_PIXELS = 2 ** 26;

/** The explored view is recorded as `--set` overrides, which apply to the whole clip. */
function recordOf({ scene, set: controlled }: Version, vantage: Vantage, at: number): SceneRecord {
  const tried = Object.entries(triedValues(scene, vantage));
  const set = tried.map(
    ([key, value]) => `${key}=${typeof value === 'object' ? complexText(value) : value}`,
  );
  const pinned = changedThroughout(sceneOf(scene, vantage), (one) => ({
    ...one,
    pinned: [...one.pinned, ...tried.map(([key]) => key)],
  }));
  return {
    ...(!scene.still && { at }),
    ...portableScene(pinned, { set: [...controlled, ...set] }),
  };
}

/** The vantage's frame, at the scene's own size. */
export async function pngOf(
  tried: Version,
  vantage: Vantage,
  renderer: ProgressiveRenderer,
  signal: AbortSignal,
): Promise<Buffer> {
  const at = Math.min(vantage.seconds, endOf(tried.scene));
  // A keyframe may lie past the end of the clip, where only a longer clip has a frame.
  const version = at > tried.scene.duration ? overridden(tried, [`duration=${at}s`]) : tried;
  const still = stillOf(version.scene, vantage);
  const { width, height } = still.size;
  if (width * height > MOST_PIXELS) {
    throw new UsageError(`${width}x${height} is too large to save from here. Use render --at.`);
  }
  const rgb = await renderer.finish(still, signal);
  const hasAlpha = frameHasAlpha(still.frame(0));
  const plan = { size: still.size, settings: { dpi: version.scene.output.dpi }, hasAlpha };
  const extent = { draft: false, pixels: width * height, frames: 1 };
  const record = encodeRecord(
    version.scene.isCarried ? recordOf(version, vantage, at) : { extent },
  );
  return pictureBytes(PNG_FILE, plan, { [hasAlpha ? 'rgba8' : 'rgb8']: rgb }, record);
}
