import { resolve } from 'node:path'
import { type SettingGroup, urlWith } from '../base/settings.ts'
import type { Location } from './db/location.ts'

/** Where the data is, for every command that works on it. */
export const LOCATION: SettingGroup<Location> = {
  flags: [
    ['--data <folder>', 'where everything is kept (default: ./data)'],
    ['--database-url <url>', 'keep it in PostgreSQL instead, which several nodes can share'],
  ],
  read: (read) => ({
    data: resolve(read('data', 'a folder', (text) => text || undefined) ?? 'data'),
    databaseUrl: read(
      'database-url',
      'a URL such as postgres://user:password@host/wavehost',
      urlWith(/^postgres(ql)?:\/\//),
      { isSecret: true },
    ),
  }),
}
