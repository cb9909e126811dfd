import type { Color } from '../../palette/palette.js';
import type { Frame, Picture } from '../../timeline/frame.js';
import type { SharedReference } from '../escape/references.js';
import type { FrameBuffer } from './frame-buffer.js';
import type { RenderContext } from './runner.js';

/** Whether a flat frame shows the given color, or in `.npy` output the given number. */
export type Shows = (color: Color, value: number) => boolean;

/** What the pipeline needs for the pictures of one kind of mode. */
export interface Renderer<P extends Picture> {
  /** True if the work saved for a still can be recolored, so that its pixels need not be saved. */
  readonly savesStills: boolean;
  render(
    picture: P,
    frame: Frame,
    context: RenderContext,
    reference?: SharedReference,
  ): Promise<FrameBuffer>;
  /** An upper bound on the multiplications needed to render the picture, or Infinity if there is none. */
  mostWork(picture: P, frame: Frame): number;
  /** The likely cause, and the cure, of a frame that is all one color. */
  whyFlat?(picture: P, shows: Shows): string;
}
