/** The kinds of picture that can be rendered. */
import { densityRenderer } from '../density/renderer.js';
import type { Renderer } from '../engine/renderer.js';
import { escapeRenderer } from '../escape/renderer.js';
import type { Picture } from '../picture/picture.js';
import { kindOf, type ModeKind } from '../scene/keys/keys.js';

const RENDERERS = { escape: escapeRenderer, density: densityRenderer } satisfies Record<
  ModeKind,
  unknown
>;

export const rendererOf = (picture: Picture): Renderer<Picture, unknown> =>
  RENDERERS[kindOf(picture)];
