import { defineConfig } from 'vitest/config'

export default defineConfig({
  test: {
    globalSetup: '../../test/support/chromium.ts',
    // Tests wait for conditions, so these matter only when one fails. They allow for WebGL with no GPU.
    testTimeout: 240_000,
    expect: { poll: { timeout: 60_000, interval: 100 }, requireAssertions: true },
  },
})
