import type { Frame, Picture } from '../../timeline/frame.js';
import type { SharedReference } from '../escape/references.js';
import type { FrameBuffer } from './frame-buffer.js';
import type { RenderContext } from './runner.js';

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
}
