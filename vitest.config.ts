import { defineConfig } from 'vitest/config'
import { SDK_NAMES } from './scripts/sdk-names.js'

export default defineConfig({
  resolve: { alias: SDK_NAMES },
  oxc: { jsx: { runtime: 'automatic', importSource: 'preact' } },
  test: {
    include: ['test/**/*.test.ts'],
    // These have commands of their own: `npm run test:stories`, `test:cluster` and `test:engines`.
    exclude: ['test/stories', 'test/cluster', 'test/engines'],
    globalSetup: 'test/support/chromium.ts',
    // Tests wait for conditions, so these matter only when one fails. They allow for a busy machine.
    testTimeout: 90_000,
    hookTimeout: 60_000,
    expect: { poll: { timeout: 20_000, interval: 20 }, requireAssertions: true },
    // A third worker uses the processor while another waits for a socket or a page, so it pays even on two cores.
    maxWorkers: 3,
    restoreMocks: true,
    // Loading the server anew for each file would take a quarter of the run.
    isolate: false,
    setupFiles: 'test/support/set-up.ts',
  },
})
