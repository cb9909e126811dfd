/** `import 'orbitreel/vitest'` adds `toMatchApprovedFrames` to vitest's `expect`. */
import { expect } from 'vitest';
import { toMatchApprovedFrames, type MatchOptions } from './matcher.js';

declare module 'vitest' {
  // eslint-disable-next-line @typescript-eslint/no-unused-vars -- only a like declaration merges
  interface Matchers<T> {
    /** Renders a scene, or a folder of them, and compares the frames with the approved ones. */
    toMatchApprovedFrames(options?: MatchOptions): Promise<void>;
  }
}

expect.extend({ toMatchApprovedFrames });
