import { hasAlpha } from '../palette/palette.js';
import { reads } from './keys/by-mode.js';
import type { Scene } from './scene.js';

/** Whether a file of the clip should have alpha, which it then has in every frame. */
export function sceneHasAlpha({ tracks }: Scene): boolean {
  const isBacked = tracks['color.background'].every(({ value }) => value && !hasAlpha(value));
  return tracks.mode.some(({ value: mode }) =>
    isBacked && reads(mode, 'color.background')
      ? false
      : (['color.inside', 'color.palette', 'color.background'] as const).some(
          (key) => reads(mode, key) && tracks[key].some(({ value }) => value && hasAlpha(value)),
        ),
  );
}
