import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    testTimeout: 120_000,
    // One more than CI's cores, since many tests wait for a process or a timer.
    maxWorkers: 3,
    // The tests start a thousand Node processes, each of which would spend 50 ms on reading these.
    env: { NODE_EXTRA_CA_CERTS: '' },
  },
});
