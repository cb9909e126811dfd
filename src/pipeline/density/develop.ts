import type { Negative } from '../../density/color/develop.js';
import { isRemote } from '../../kernel/backends/arena.js';
import { colorsIn, sharedFrameBuffer, type FrameBuffer } from '../jobs/frame-buffer.js';
import type { RenderContext } from '../jobs/runner.js';

/** A density's colors, in the formats that are needed. Linear light stays on the GPU, if the hits are there. */
export async function develop(
  negative: Negative,
  { runner, needs: all }: RenderContext,
): Promise<FrameBuffer> {
  const [{ size, hits }, needs] = [negative, colorsIn(all)];
  if (needs.length === 0) return {};
  const there = isRemote(hits) ? runner.device?.rows(size, needs) : {};
  const into = { ...sharedFrameBuffer(size, needs), ...there };
  return runner.run({ kind: 'develop', ...negative, needs, into });
}
