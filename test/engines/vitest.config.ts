import { defineConfig } from 'vitest/config'
import base from '../../vitest.config.ts'

// The other browser tests run in Chromium. `npm run test:engines` runs each file of this folder in Firefox and in
// WebKitGTK, which stands in for Safari. `--project firefox` picks one.
export default defineConfig({
  test: {
    maxWorkers: 2,
    projects: ['firefox', 'webkit'].map((name) => ({
      ...base,
      test: {
        ...base.test,
        name,
        include: ['test/engines/*.test.ts'],
        exclude: [],
        globalSetup: [],
        setupFiles: [],
        env: { ENGINE: name },
      },
    })),
  },
})
