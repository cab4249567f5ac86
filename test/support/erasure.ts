import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import * as Y from 'yjs'
import { joined } from './clients.ts'
import { call } from './people.ts'
import { query } from './services.ts'
import { unzipped } from './zip.ts'

export const SECRET = 'hunter2xyzzy'

/** The bytes of SQLite's files, or every row in PostgreSQL. */
async function stored({ data, databaseUrl }) {
  if (!databaseUrl) {
    const files = readdirSync(data).filter((file) => /\.db(-wal)?$/.test(file))
    return Buffer.concat(files.map((file) => readFileSync(join(data, file))))
  }
  const tables = ['log', 'snapshots', 'stills', 'texts', 'activity', 'private_states', 'attachment_chunks']
  const selects = tables.map((table) => `select cast(${table} as text) from ${table}`).join(' union all ')
  const [, { rows }] = await query(databaseUrl, `set bytea_output = escape; ${selects}`)
  return JSON.stringify(rows)
}

/** Every place from which the secret could still be had, through the wave's server. */
export async function traces({ wave, ann }) {
  const get = async (path) => (await call(wave.server, 'GET', path, { token: ann.token })).body
  const exported = unzipped(await get(`${wave.path}/export`))
  const updates = `${exported['history.jsonl']}`
    .trim()
    .split('\n')
    .map((line) => Buffer.from(JSON.parse(line).update, 'base64'))
  const newcomer = await joined(wave, ann)
  const places = {
    search: JSON.stringify(await get(`search?q=${SECRET}`)),
    inbox: JSON.stringify(await get('waves')),
    export: Buffer.concat([...Object.values(exported), ...updates]),
    download: Buffer.from(Y.encodeStateAsUpdate(newcomer.doc)),
    disk: await stored(wave.server),
  }
  newcomer.leave()
  return Object.keys(places).filter((name) => places[name].includes(SECRET))
}

/** Makes the next call of a method wait. Resolves, once it has been called, with a function that lets it go on. */
export function holdNext(object, method) {
  const original = object[method]
  const isGenerator = method === 'read'
  return new Promise<() => void>((reached) => {
    const held = () => {
      object[method] = original
      return new Promise<void>((resume) => reached(resume))
    }
    object[method] = isGenerator
      ? async function* (...parameters) {
          await held()
          yield* original.apply(object, parameters)
        }
      : (...parameters) => held().then(() => original.apply(object, parameters))
  })
}
