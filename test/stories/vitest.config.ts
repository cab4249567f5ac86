import { defineConfig } from 'vitest/config'
import base from '../../vitest.config.ts'

// Each page that a test opens costs about a second of processor time. So `npm test` runs the main browser tests of
// each area, in test/browser. `npm run test:stories` runs this folder, with the other browser tests and long ones
// in Node, and runs the property tests at their full length.
export default defineConfig({
  ...base,
  test: {
    ...base.test,
    include: ['test/stories/*.test.ts', 'test/**/*.property.test.ts'],
    exclude: [],
    env: { ALL_PROPERTY_CASES: '1' },
  },
})
