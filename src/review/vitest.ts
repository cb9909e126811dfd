/** `import 'orbitreel/vitest'` adds `toMatchApprovedFrames` to vitest's `expect`. */
import { expect } from 'vitest';
import { toMatchApprovedFrames, type MatchOptions } from './matcher.js';

declare module 'vitest' {
  interface Assertion {
    /** Renders a scene, or a folder of them, and compares the frames with the approved ones. */
    toMatchApprovedFrames(options?: MatchOptions): Promise<void>;
  }
}

expect.extend({ toMatchApprovedFrames });
