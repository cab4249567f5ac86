// The page's replica in Node: real sockets to a real server, and fake-indexeddb as the browser's storage.
import 'fake-indexeddb/auto'
import { IDBFactory } from 'fake-indexeddb'
import { openDB } from 'idb'
import { expect, onTestFinished } from 'vitest'
import { WebSocket } from 'ws'
import { api, setBaseUrl, unreachable } from '../../host/client/api.ts'
import { DeviceDatabase } from '../../host/client/device-database.ts'
import { DeviceStore } from '../../host/client/device-store.ts'
import { Replica } from '../../host/client/replica/replica.ts'
import { plainText } from '../../protocol/rich-text/reading.ts'
import { party } from '../support/people.ts'

/** The usual party, in a browser whose storage is empty. */
export async function partyInNewBrowser(options = {}) {
  globalThis.indexedDB = new IDBFactory()
  return party(options)
}

/** Opens the database as the first release does, which never closes it for an upgrade. */
export function releasedTab() {
  return openDB('wavehost', 1, {
    upgrade(database) {
      for (const name of ['copies', 'unsaved', 'drafts', 'unsavedPrivate', 'appItems', 'appSerials'])
        database.createObjectStore(name)
    },
  })
}

/** A tab that is opening a wave. Its network can be switched off, and is off from the start if `isOffline` is set. */
export function openingTab(
  wave,
  who,
  { isOffline = false, url = wave.server.url, database = new DeviceDatabase() } = {},
) {
  setBaseUrl(`${url}/`)
  class SwitchedWebSocket extends WebSocket {
    constructor(address) {
      super(address)
      if (isOffline) this.terminate()
    }
  }
  const call = (route, input) =>
    isOffline ? Promise.reject(unreachable()) : api(route, input, { token: who.token })
  const transport = { token: who.token, WebSocket: SwitchedWebSocket, call }
  const replica = new Replica(wave.id, who.id, transport, database)
  const store = new DeviceStore([who.id, wave.id], database)
  onTestFinished(() => replica.close())
  void replica.open()

  const switchNetwork = (isOff) => {
    isOffline = isOff
    replica.reconnect()
  }
  const tab = {
    replica,
    status: () => replica.status.value,
    until: (status) => expect.poll(tab.status).toBe(status),
    goOffline: () => switchNetwork(true),
    goOnline() {
      switchNetwork(false)
      return tab.until('saved')
    },
    /** Resolves with "saved", or with the reason for the refusal. */
    set: (instance, changes) =>
      replica.submit(instance.id, Object.entries(changes)).then(
        () => 'saved',
        ({ message }) => message,
      ),
    state: (instance) => Object.fromEntries(replica.stateOf(instance.id)),
    /** Types at the end of a message's first paragraph, as the editor does. */
    type(message, words) {
      const text = replica.content.fragmentOf(message.id).value.get(0).get(0)
      text.insert(text.length, words)
    },
    text: (message) => plainText(replica.content.bodyOf(message.id).value),
    write(text) {
      const draft = replica.drafts.open(null)
      replica.drafts.update(draft, [{ type: 'paragraph', content: [{ type: 'text', text }] }])
      return draft
    },
    post: (text) => replica.drafts.post(tab.write(text)),
    drafts: () => replica.drafts.all.value.map(({ body }) => plainText(body)),
    lost: () => replica.replay.lostChanges.value,
    stored: () => store.load(),
    /** Closes the tab, and resolves once all that it has asked the browser to store is committed. */
    async close() {
      replica.close()
      await tab.stored()
    },
  }
  return tab
}

/** A tab that has the wave open, and has heard from the server unless it is offline. */
export async function openTab(wave, who, options = {}) {
  const tab = openingTab(wave, who, options)
  await tab.until(options.isOffline ? 'offline' : 'saved')
  return tab
}
