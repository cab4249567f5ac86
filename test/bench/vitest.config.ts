import { defineConfig } from 'vitest/config'

// The benchmark borrows the tests' clients and servers, and so runs under their runner, one thing at a time.
export default defineConfig({
  test: {
    include: ['test/bench/*.measure.ts'],
    globalSetup: 'test/support/chromium.ts',
    setupFiles: 'test/support/set-up.ts',
    fileParallelism: false,
    testTimeout: 600_000,
    expect: { poll: { timeout: 30_000 } },
    disableConsoleIntercept: true,
    reporters: 'minimal',
  },
})
