import { strongestOf } from '../numeric/weighted.js';
import { hexText } from '../palette/css.js';
import type { Scene } from '../scene/scene.js';
import { captionAt, joined } from './captions.js';
import { momentsAt, type SceneMoment } from './moment.js';
import { writtenAt } from './written.js';

function writtenCaptions(moment: SceneMoment, iterations: number): object {
  const captions = Object.keys(moment.clip.captions).map((name) => {
    const caption = joined(captionAt(moment, name), iterations);
    return [name, { ...caption, color: hexText(caption.color) }] as const;
  });
  return captions.length > 0 ? { text: Object.fromEntries(captions) } : {};
}

/**
 * The picture's values under the scene's keys. In a cross-fade, the strongest picture comes first, and
 * `layers` lists all the pictures.
 */
export function describeAt(scene: Scene, seconds: number): object {
  const moments = momentsAt(scene, seconds);
  const strongest = strongestOf(moments);
  const values = writtenAt(strongest);
  return {
    ...values,
    ...writtenCaptions(strongest, values.iterations as number),
    ...(moments.length > 1 && {
      layers: moments.map(({ weight, value }) => ({ weight, ...writtenAt(value) })),
    }),
  };
}
