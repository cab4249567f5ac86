// The script that polyfills IndexedDB in the frame of a webxdc app.
import * as globals from 'fake-indexeddb'
import { persist } from './webxdc/database-records.ts'
import { type IndexedDbPolyfill, POLYFILL_GLOBAL } from './webxdc/databases.ts'

Object.defineProperty(window, POLYFILL_GLOBAL, { value: { globals, persist } satisfies IndexedDbPolyfill })
