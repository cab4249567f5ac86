import { guarded } from '../core/callbacks.ts'
import type { Gadget, Participant } from '../index.ts'
import type { Context } from './context.ts'

export interface OsapiRequest {
  execute(callback: (result: unknown) => void): void
}

export interface OsapiBatch {
  add(name: string, request: OsapiRequest): OsapiBatch
  execute(callback: (results: Record<string, unknown>) => void): void
}

/** OpenSocial's people. The owner is whoever added the gadget, and a person's friends are the wave's other participants. */
export interface Osapi {
  people: Record<'getViewer' | 'getOwner' | 'getViewerFriends' | 'getOwnerFriends', () => OsapiRequest> & {
    get(query?: { userId?: string | string[]; groupId?: string }): OsapiRequest
  }
  newBatch(): OsapiBatch
}

function toPerson({ id, name, avatar }: Participant, gadget: Gadget): object {
  const isViewer = id === gadget.viewer.id
  const isOwner = id === gadget.addedBy
  return { id, displayName: name, name: { formatted: name }, thumbnailUrl: avatar, isViewer, isOwner }
}

function lookUp(gadget: Gadget, userIds: string[], groupId: string): object {
  const aliases: Record<string, string> = {
    '@me': gadget.viewer.id,
    '@viewer': gadget.viewer.id,
    '@owner': gadget.addedBy,
  }
  const ids = userIds.map((id) => aliases[id] ?? id)
  const isSelf = groupId === '@self'
  const list = gadget.participants
    .filter(({ id }) => ids.includes(id) === isSelf)
    .map((each) => toPerson(each, gadget))
  if (!isSelf || ids.length > 1) return { list, totalResults: list.length, startIndex: 0 }
  return list[0] ?? { error: { code: 404, message: 'That person is not in this wave.' } }
}

export function createOsapi({ ready }: Context): Osapi {
  const get: Osapi['people']['get'] = ({ userId = '@viewer', groupId = '@self' } = {}) => ({
    execute: (callback) =>
      void ready.then((gadget) => guarded(() => callback(lookUp(gadget, [userId].flat(), groupId)))),
  })

  function newBatch(): OsapiBatch {
    const requests: Array<[string, OsapiRequest]> = []
    const batch: OsapiBatch = {
      add(name, request) {
        requests.push([name, request])
        return batch
      },
      execute(callback) {
        const answers = requests.map(async ([name, request]) => [
          name,
          await new Promise((done) => request.execute(done)),
        ])
        void Promise.all(answers).then((entries) => guarded(() => callback(Object.fromEntries(entries))))
      },
    }
    return batch
  }

  return {
    newBatch,
    people: {
      get,
      getViewer: () => get(),
      getOwner: () => get({ userId: '@owner' }),
      getViewerFriends: () => get({ groupId: '@friends' }),
      getOwnerFriends: () => get({ userId: '@owner', groupId: '@friends' }),
    },
  }
}
