/** Which pictures a GPU can take, as each kind says. Only a render that may use a GPU loads this. */
import { onceEach } from '../cache/once-each.js';
import { densityOnGpu } from '../density/gpu.js';
import type { GpuRenderer } from '../engine/renderer.js';
import type { Device } from '../engine/runner.js';
import { escapeOnGpu } from '../escape/gpu.js';
import type { Size } from '../numeric/size.js';
import { leavesOf, type Frame, type Picture } from '../picture/picture.js';
import { kindOf, type ModeKind } from '../scene/keys/keys.js';

const GPU_RENDERERS = { escape: escapeOnGpu, density: densityOnGpu } satisfies Record<
  ModeKind,
  unknown
>;

export const gpuRendererOf = (picture: Picture): GpuRenderer<Picture> =>
  GPU_RENDERERS[kindOf(picture)];

/** The limits that all GPUs have, whatever their memory. */
export const anyGpu: Pick<Device, 'takes'> = {
  takes: (picture, size) => gpuRendererOf(picture).beyond(picture, size) === undefined,
};

const shownBy = onceEach(({ mode, view, dynamics }: Picture): string =>
  JSON.stringify([mode, view, dynamics.maps.map(({ value }) => value)]),
);

/** Whether two neighboring frames show the same view of the same map, and the GPU takes only one. */
export function splitsStillView(frames: readonly Frame[], gpu: Pick<Device, 'takes'>): boolean {
  const picturesOf = (frame: Frame): { picture: Picture; size: Size }[] =>
    leavesOf(frame).flatMap(({ pictures, size }) =>
      pictures.map(({ value }) => ({ picture: value, size })),
    );
  return frames
    .slice(1)
    .some((frame, n) =>
      picturesOf(frame).some(({ picture, size }) =>
        picturesOf(frames[n]!).some(
          (before) =>
            shownBy(before.picture) === shownBy(picture) &&
            gpu.takes(before.picture, size) !== gpu.takes(picture, size),
        ),
      ),
    );
}
