/** Finds where a change between a GPU and the CPU would show, as a flicker in a view that holds still. */
import { isDeepStrictEqual } from 'node:util';
import type { Frame, Picture } from '../../timeline/frame.js';
import type { Device } from '../jobs/runner.js';

const subjectOf = ({ mode, view, dynamics }: Picture): unknown => [
  mode,
  view,
  dynamics.maps.map(({ value }) => value),
];

/** Whether two neighboring frames show the same view of the same map, and the GPU takes only one. */
export function splitsStillView(frames: readonly Frame[], gpu: Pick<Device, 'takes'>): boolean {
  return frames
    .slice(1)
    .some(({ pictures, size }, n) =>
      pictures.some(({ value: picture }) =>
        frames[n]!.pictures.some(
          ({ value: before }) =>
            isDeepStrictEqual(subjectOf(before), subjectOf(picture)) &&
            gpu.takes(before, size) !== gpu.takes(picture, size),
        ),
      ),
    );
}
