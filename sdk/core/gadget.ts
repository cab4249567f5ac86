import type { Company, HostMessage } from '../../protocol/bridge.ts'
import { atLeast } from '../../protocol/roles.ts'
import { applyDelta, type Delta } from '../../protocol/state.ts'
import { objectionTo } from '../../protocol/write-rules.ts'
import type { Changes, Gadget } from '../index.ts'
import type { Channel } from './channel.ts'
import { guarded, isInCallback } from './errors.ts'

type Start = Extract<HostMessage, { type: 'start' }>

/** Resolves with the gadget's view of its instance, once the host has sent all that it starts from. */
export function startGadget(channel: Channel): Promise<Gadget> {
  return new Promise((resolve) => channel.on('start', (start) => resolve(createGadget(channel, start))))
}

function toDelta(delta: Parameters<Gadget['submitDelta']>[0]): Delta {
  const entries: Delta = delta instanceof Map ? [...delta] : Object.entries(delta)
  for (const [key, value] of entries) {
    if (typeof key === 'string' && (value === null || typeof value === 'string')) continue
    throw new TypeError(
      `State holds strings, and null deletes, but "${key}" was given a value of type ${typeof value}.`,
    )
  }
  return entries
}

function createGadget(channel: Channel, start: Start): Gadget {
  const state = new Map<string, string>()
  const stateCallbacks = new Set<Parameters<Gadget['onState']>[0]>()
  const participantCallbacks = new Set<Parameters<Gadget['onParticipants']>[0]>()
  let company: Company = start.company

  applyDelta(state, start.state)
  channel.on('state', (message) => {
    applyDelta(state, message.changes)
    const changes: Changes = new Map(message.changes)
    for (const callback of [...stateCallbacks]) guarded(() => callback(state, changes))
  })
  channel.on('company', (message) => {
    company = message.company
    for (const callback of [...participantCallbacks]) guarded(() => callback(company.participants))
  })

  return {
    state,
    addedBy: start.addedBy,
    isPlayback: start.isPlayback,
    get participants() {
      return company.participants
    },
    get viewer() {
      return company.viewer
    },
    canWrite: (key) =>
      key === undefined
        ? atLeast(company.viewer.role, 'contributor')
        : !objectionTo(company.viewer, key, start.writeRules),

    submitDelta(delta) {
      const saved = channel
        .ask({ type: 'delta', delta: toDelta(delta), fromCallback: isInCallback() })
        .then(() => {})
      // The host tells the person of a refusal, so a gadget that does not look has done nothing wrong.
      saved.catch(() => {})
      return saved
    },
    onState(callback) {
      stateCallbacks.add(callback)
      guarded(() => callback(state, new Map(state)))
      return () => void stateCallbacks.delete(callback)
    },
    onParticipants(callback) {
      participantCallbacks.add(callback)
      guarded(() => callback(company.participants))
      return () => void participantCallbacks.delete(callback)
    },
  }
}
