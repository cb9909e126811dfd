/** A contact sheet: some moments of a clip, as the panels of one still. */
import { LIMITS } from '../keys/limits.js';
import { UsageError } from '../messages/mistakes.js';
import { framesToSeconds } from '../numeric/rate.js';
import { shorterSide } from '../numeric/size.js';
import type { Scene } from '../scene/scene.js';
import { parseScene } from '../timeline/load.js';
import type { FrameRange } from './segments.js';

/** As a share of the sheet's width. */
const GAP = 0.004;

function timeLabel(seconds: number): string {
  const rounded = Number(seconds.toFixed(2));
  const [whole = '', fraction = ''] = (rounded % 60).toFixed(2).split('.');
  return rounded < 60
    ? `${rounded}s`
    : `${Math.floor(rounded / 60)}:${whole.padStart(2, '0')}${`.${fraction}`.replace(/\.?0*$/, '')}`;
}

/** The moments are evenly spaced frames of `range`, from its first to its last, or short of those if they fade to black. The sheet is as wide as a frame. */
export function sheetOf(scene: Scene, moments: number, range: FrameRange): Scene {
  if (scene.still)
    throw new UsageError(
      `${scene.name} is a still, so it has no moments for a sheet. To compare values, use vary.`,
    );
  const most = Math.min(LIMITS.panels, range.count);
  if (!(Number.isInteger(moments) && moments >= 1 && moments <= most))
    throw new UsageError(`a sheet of this clip has from 1 to ${most} moments, not ${moments}.`);
  const columns = Math.ceil(Math.sqrt(moments));
  const rows = Math.ceil(moments / columns);
  const gap = Math.round(GAP * scene.size.width);
  const width = Math.max(1, Math.floor((scene.size.width + gap) / columns) - gap);
  const height = Math.max(1, Math.round((width * scene.size.height) / scene.size.width));
  const size = { width: columns * (width + gap) - gap, height: rows * (height + gap) - gap };
  const layout = { columns, gap: Math.min(0.5, gap / shorterSide(size)) };
  const before = scene.fade.in > 0 ? 0.5 : 0;
  const after = scene.fade.out > 0 ? 0.5 : 0;
  const panels = Array.from({ length: moments }, (_, n) => {
    const share = (n + before) / Math.max(1, before + moments - 1 + after);
    const at = framesToSeconds(range.first + Math.round(share * (range.count - 1)), scene.fps);
    return { name: String(n + 1), label: timeLabel(at), at, scene };
  });
  return {
    ...parseScene(JSON.stringify({ size: [size.width, size.height], layout })),
    name: scene.name,
    panels,
  };
}
