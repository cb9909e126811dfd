/** Which pictures a GPU can take, as each kind says. Only a render that may use a GPU loads this. */
import { onceEach } from '../cache/once-each.js';
import { densityOnGpu } from '../density/gpu.js';
import type { GpuRenderer } from '../engine/renderer.js';
import type { Device } from '../engine/runner.js';
import { escapeOnGpu } from '../escape/gpu.js';
import type { Frame, Picture } from '../picture/picture.js';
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
  return frames
    .slice(1)
    .some(({ pictures, size }, n) =>
      pictures.some(({ value: picture }) =>
        frames[n]!.pictures.some(
          ({ value: before }) =>
            shownBy(before) === shownBy(picture) &&
            gpu.takes(before, size) !== gpu.takes(picture, size),
        ),
      ),
    );
}
