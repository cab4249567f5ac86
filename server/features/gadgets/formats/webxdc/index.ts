import { API_FILE } from '../../../../../protocol/formats/webxdc/app.ts'
import { inSendingOrder, isUpdateKey, updateKey } from '../../../../../protocol/formats/webxdc/updates.ts'
import type { Entry } from '../../../../../protocol/state.ts'
import type { GadgetFormat } from '../format.ts'
import { createAppServer } from './serve.ts'
import { summarizeUpdates } from './summary.ts'

/** Only an update's key names its sender, so a copy can give them all to one person. */
function asSentBy(senderId: string, state: Entry[]): Entry[] {
  const updates = new Map(state.map(([key, json]) => [key, json]))
  return inSendingOrder(updates.keys()).map((key, index) => [
    updateKey(senderId, index + 1, 'copy'),
    updates.get(key) as string,
  ])
}

export const WEBXDC_FORMAT: GadgetFormat = {
  label: 'A webxdc app',
  matches: ({ webxdc }) => webxdc !== undefined,
  info: { isWebxdc: true },
  createFileServer: createAppServer,
  findFlaws: async (files, manifest) => (await import('./flaws.ts')).findAppFlaws(files, manifest),
  // A messenger supplies the API's file, and the spec says that packages leave it out.
  archive: { defaultName: 'app.xdc', ending: '.xdc', omits: [API_FILE] },
  appendOnly: { isUpdateKey, asSentBy },
  summarize: summarizeUpdates,
}
