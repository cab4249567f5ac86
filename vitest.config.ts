import { defineConfig } from 'vitest/config'
import { SDK_NAMES } from './scripts/sdk-names.js'

export default defineConfig({
  resolve: { alias: SDK_NAMES },
  oxc: { jsx: { runtime: 'automatic', importSource: 'preact' } },
  test: {
    include: ['test/**/*.test.ts'],
    exclude: ['test/cluster'],
    globalSetup: 'test/support/chromium.ts',
    // Tests wait for conditions, so these matter only when one fails. They allow for a busy machine.
    testTimeout: 90_000,
    hookTimeout: 60_000,
    expect: { poll: { timeout: 20_000, interval: 20 }, requireAssertions: true },
    // Much of the time goes on waiting for real timeouts, so this pays even on two cores.
    maxWorkers: 3,
    restoreMocks: true,
    // Loading the server anew for each file would take a quarter of the run.
    isolate: false,
    setupFiles: 'test/support/set-up.ts',
  },
})
