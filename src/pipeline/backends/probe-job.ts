/** A job whose result is known. */
import type { EscapePicture } from '../../escape/picture.js';
import { frameAt } from '../../timeline/frame-at.js';
import { parseScene } from '../../timeline/load.js';
import type { Job } from '../jobs/job.js';

/**
 * The scene's two pixels are c = −3/4, which never escapes, and c = 5/4, which passes 2 at its second step.
 */
const SCENE = `
size: 2x1
iterations: 50
bailout: 2
view: { center: 0.25, zoom: 2 }
color: { by: iterations }`;

export const PROBE_COUNTS = [Infinity, 2];

export function probeJob(): Job<'tile'> {
  const { pictures, size } = frameAt(parseScene(SCENE), 0);
  const picture = pictures[0]!.value as EscapePicture;
  const tile = { top: 0, rows: 1 };
  return { kind: 'tile', picture, size, method: 'doubles', antialias: 1, tile, needs: ['numbers'] };
}
