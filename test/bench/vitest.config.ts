import { defineConfig } from 'vitest/config'

// Figures from the headless shell would flatter us, since it caches more than people's browsers do.
process.env.REQUIRE_FULL_BROWSER = '1'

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
