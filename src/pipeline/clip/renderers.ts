import { kindOf, type ModeKind } from '../../scene/keys/keys.js';
import type { Picture } from '../../timeline/frame.js';
import { densityRenderer } from '../density/renderer.js';
import { escapeRenderer } from '../escape/renderer.js';
import type { Renderer } from '../jobs/renderer.js';

const RENDERERS: { [K in ModeKind]: Renderer<Picture<K>> } = {
  escape: escapeRenderer,
  density: densityRenderer,
};

export const rendererOf = (picture: Picture): Renderer<Picture> => RENDERERS[kindOf(picture)];
