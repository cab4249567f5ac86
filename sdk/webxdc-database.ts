// The script that stands in for IndexedDB in the frame of a webxdc app.
import * as globals from 'fake-indexeddb'
import { persist } from './webxdc/database-records.ts'
import { STAND_IN, type StandIn } from './webxdc/databases.ts'

Object.defineProperty(window, STAND_IN, { value: { globals, persist } satisfies StandIn })
