// fake-indexeddb holds its databases in memory. This file turns each transaction into items for the host to store, and
// restores databases from them. Only this file uses the library's internals, which is why its version is pinned.
import { IDBDatabase, indexedDB } from 'fake-indexeddb'
import type { Items } from '../../protocol/formats/webxdc/messages.ts'

type KeyPath = string | string[]

interface Row {
  key: IDBValidKey
  value: unknown
}

interface RawStore {
  keyPath: KeyPath | null
  autoIncrement: boolean
  keyGenerator: { num: number } | null
  rawIndexes: Map<string, { keyPath: KeyPath; unique: boolean; multiEntry: boolean }>
  records: {
    get(key: IDBValidKey): Row | undefined
    values(): Iterable<Row>
    put(row: Row, noOverwrite?: boolean): Row | undefined
    delete(keys: unknown): Row[]
    clear(): Row[]
  }
}

interface RawDatabase {
  name: string
  version: number
  rawObjectStores: Map<string, RawStore>
}

interface Connection {
  _rawDatabase: RawDatabase
  _createTransaction(...given: unknown[]): IDBTransaction
}

/** A database's schema, saved as the item named `[database]`. Each row is an item named `[database, store, key]`. */
interface Schema {
  version: number
  stores: Array<{
    name: string
    keyPath: KeyPath | null
    autoIncrement: boolean
    lastKey: number
    indexes: Array<{ name: string; keyPath: KeyPath; unique: boolean; multiEntry: boolean }>
  }>
}

/** For each store, the keys written since it was last saved, by their `encodeKey` form. */
const dirtyKeys = new WeakMap<RawStore, Map<string, IDBValidKey>>()
/** For each database, the names of the items that the host has stored. */
const savedNames = new Map<string, Set<string>>()

/** Two keys encode to the same string if and only if they are equal. */
function encodeKey(key: IDBValidKey): string {
  if (Array.isArray(key)) return `[${key.map(encodeKey)}]`
  if (typeof key === 'string') return JSON.stringify(key)
  if (typeof key === 'number') return String(key)
  if (key instanceof Date) return `d${key.getTime()}`
  const bytes = ArrayBuffer.isView(key)
    ? new Uint8Array(key.buffer, key.byteOffset, key.byteLength)
    : new Uint8Array(key)
  return `b${bytes.join('.')}`
}

const nameOf = (...parts: string[]): string => JSON.stringify(parts)

function watch(store: RawStore): void {
  if (dirtyKeys.has(store)) return
  const keys = new Map<string, IDBValidKey>()
  dirtyKeys.set(store, keys)
  const markDirty = (rows: Row[]): Row[] => {
    for (const { key } of rows) keys.set(encodeKey(key), key)
    return rows
  }
  const { records } = store
  const { put, delete: remove, clear } = records
  records.put = (row, noOverwrite) => put.call(records, markDirty([row])[0] as Row, noOverwrite)
  records.delete = (range) => markDirty(remove.call(records, range))
  records.clear = () => markDirty(clear.call(records))
}

function schemaOf({ version, rawObjectStores }: RawDatabase): Schema {
  const stores = [...rawObjectStores].map(([name, { keyPath, autoIncrement, keyGenerator, rawIndexes }]) => ({
    name,
    keyPath,
    autoIncrement,
    lastKey: keyGenerator?.num ?? 0,
    indexes: [...rawIndexes].map(([name, { keyPath, unique, multiEntry }]) => ({
      name,
      keyPath,
      unique,
      multiEntry,
    })),
  }))
  return { version, stores }
}

/** An upgrade may have renamed or dropped anything, so all of the database is written anew. */
function afterUpgrade(database: RawDatabase): Items {
  const changes = new Map<string, unknown>(deletionOf(database.name))
  for (const [name, store] of database.rawObjectStores) {
    watch(store)
    dirtyKeys.get(store)?.clear()
    for (const row of store.records.values())
      changes.set(nameOf(database.name, name, encodeKey(row.key)), row)
  }
  return [...changes.set(nameOf(database.name), schemaOf(database))]
}

/** An aborted transaction also leaves dirty keys. The next completed one saves them, with their current values. */
function afterWrites(database: RawDatabase, storeNames: string[]): Items {
  const changes: Items = []
  for (const name of storeNames) {
    const store = database.rawObjectStores.get(name) as RawStore
    for (const [encodedKey, key] of dirtyKeys.get(store) ?? [])
      changes.push([nameOf(database.name, name, encodedKey), store.records.get(key)])
    dirtyKeys.get(store)?.clear()
  }
  return changes.length > 0 ? [...changes, [nameOf(database.name), schemaOf(database)]] : []
}

function deletionOf(database: string): Items {
  return Array.from(savedNames.get(database) ?? [], (name) => [name, undefined])
}

function recordSaved(database: string, changes: Items): void {
  const names = savedNames.get(database) ?? new Set()
  savedNames.set(database, names)
  for (const [name, value] of changes) {
    if (value === undefined) names.delete(name)
    else names.add(name)
  }
}

function restore(name: string, { version, stores }: Schema, rows: Map<string, Row[]>): Promise<void> {
  const request = indexedDB.open(name, version)
  request.onupgradeneeded = () => {
    for (const { name: storeName, keyPath, autoIncrement, lastKey, indexes } of stores) {
      const store = request.result.createObjectStore(storeName, { keyPath, autoIncrement })
      const raw: RawStore = Reflect.get(store, '_rawObjectStore')
      for (const row of rows.get(nameOf(name, storeName)) ?? []) raw.records.put(row)
      if (raw.keyGenerator) raw.keyGenerator.num = lastKey
      for (const { name, keyPath, ...options } of indexes) store.createIndex(name, keyPath, options)
      watch(raw)
    }
  }
  return new Promise((resolve) => {
    request.onsuccess = () => resolve(request.result.close())
    // Two tabs can each save a row that breaks a unique index with the other's. The app then starts without the database.
    request.onerror = () => resolve(console.error(`The database ${name} could not be restored.`))
  })
}

function reportChanges(onChange: (changes: Items) => void): void {
  const report = (database: string, changes: Items): void => {
    recordSaved(database, changes)
    if (changes.length > 0) onChange(changes)
  }
  const prototype = IDBDatabase.prototype as unknown as Connection
  const create = prototype._createTransaction
  prototype._createTransaction = function (...given) {
    const transaction = create.apply(this, given)
    const database = this._rawDatabase
    const { mode, objectStoreNames } = transaction
    // Added before the app's listeners, so that the data is saved before they can record elsewhere that it has been.
    transaction.addEventListener('complete', () => {
      if (mode === 'versionchange') report(database.name, afterUpgrade(database))
      if (mode === 'readwrite') report(database.name, afterWrites(database, Array.from(objectStoreNames)))
    })
    return transaction
  }
  const databases: Map<string, RawDatabase> = Reflect.get(indexedDB, '_databases')
  databases.delete = (name) => {
    report(name, deletionOf(name))
    return Map.prototype.delete.call(databases, name)
  }
}

export async function persist(saved: Items, onChange: (changes: Items) => void): Promise<void> {
  const schemas = new Map<string, Schema>()
  const rows = new Map<string, Row[]>()
  for (const item of saved) {
    const [database, store] = JSON.parse(item[0]) as [string, string?]
    recordSaved(database, [item])
    if (store === undefined) schemas.set(database, item[1] as Schema)
    else if (!rows.get(nameOf(database, store))?.push(item[1] as Row))
      rows.set(nameOf(database, store), [item[1] as Row])
  }
  for (const [name, schema] of schemas) await restore(name, schema, rows)
  reportChanges(onChange)
}
