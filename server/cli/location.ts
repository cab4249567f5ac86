import { resolve } from 'node:path'
import { StartupError } from '../startup-error.ts'
import type { Location } from '../storage/location.ts'
import type { SettingGroup } from './reading.ts'

function urlWith(scheme: RegExp): (text: string) => URL | undefined {
  return (text) => (scheme.test(text) && URL.canParse(text) ? new URL(text) : undefined)
}

/** Where the data is, for every command that works on it. */
export const LOCATION: SettingGroup<Location & { redisUrl?: URL }> = {
  flags: [
    ['--data <folder>', 'where everything is kept (default: ./data)'],
    ['--database-url <url>', 'keep it in PostgreSQL instead, which several nodes can share'],
    ['--redis-url <url>', 'the Redis through which those nodes tell each other of changes'],
  ],
  read(read) {
    const secret = { isSecret: true }
    const databaseUrl = read(
      'database-url',
      'a URL such as postgres://user:password@host/wavehost',
      urlWith(/^postgres(ql)?:\/\//),
      secret,
    )
    const redisUrl = read('redis-url', 'a URL such as redis://host:6379', urlWith(/^rediss?:\/\//), secret)
    if (redisUrl && !databaseUrl)
      throw new StartupError(
        '--redis-url is for nodes that share PostgreSQL, so add --database-url or leave it out.',
      )
    return {
      data: resolve(read('data', 'a folder', (text) => text || undefined) ?? 'data'),
      databaseUrl,
      redisUrl,
    }
  },
}
