import type { FrameRequest, HostMessage } from '../../protocol/bridge.ts'
import type { Participant } from '../../protocol/outline.ts'
import { atLeast } from '../../protocol/roles.ts'
import { isTerms, type Round } from '../../protocol/rounds.ts'
import { applyDelta, type Delta, type DeltaWithAuthors } from '../../protocol/state.ts'
import { objectionTo } from '../../protocol/write-rules.ts'
import type { Changes, Gadget, State } from '../gadget.ts'
import { Callbacks, isInCallback } from './callbacks.ts'
import type { Channel } from './channel.ts'

type Start = Extract<HostMessage, { type: 'start' }>

/** Resolves with the `Gadget` once the host's `start` message has arrived. */
export function startGadget(channel: Channel): Promise<Gadget> {
  return new Promise((resolve) => channel.on('start', (start) => resolve(createGadget(channel, start))))
}

function toDelta(delta: Parameters<Gadget['submitDelta']>[0]): Delta {
  // Under the test kit, the page's Map is from another realm, so `instanceof` would not recognise it.
  const entries: Delta = Symbol.iterator in delta ? [...(delta as Changes)] : Object.entries(delta)
  for (const [key, value] of entries) {
    if (typeof key === 'string' && (value === null || typeof value === 'string')) continue
    throw new TypeError(
      `State holds strings, and null deletes, but "${key}" was given a value of type ${typeof value}.`,
    )
  }
  return entries
}

export function createGadget(channel: Channel, start: Start): Gadget {
  const state = new Map<string, string>()
  const authors = new Map<string, string>()
  const onState = new Callbacks<[State, Changes]>()
  const onParticipants = new Callbacks<[readonly Participant[]]>()
  const onRounds = new Callbacks<[readonly Round[]]>()
  const onBroadcast = new Callbacks<[unknown, Participant]>()
  let { company, rounds } = start
  let serial = 0

  /** Applies entries to the state, and returns those whose value changed. A new author alone is not a change. */
  function applyEntries(entries: DeltaWithAuthors): Changes {
    const changes = new Map<string, string | null>()
    for (const [key, value, author] of entries) {
      if (value !== (state.get(key) ?? null)) changes.set(key, value)
      if (author === undefined) authors.delete(key)
      else authors.set(key, author)
    }
    applyDelta(state, changes)
    return changes
  }
  function ask(request: FrameRequest): Promise<void> {
    const saved = channel.ask(request).then(() => {})
    // The host shows a refusal to the person, so ignoring this promise must not cause an unhandled rejection.
    saved.catch(() => {})
    return saved
  }

  applyEntries(start.state)
  channel.on('state', (message) => {
    const changes = applyEntries(message.changes)
    if (changes.size > 0) onState.call(state, changes)
  })
  channel.on('company', (message) => {
    company = message.company
    onParticipants.call(company.participants)
  })
  channel.on('rounds', (message) => {
    rounds = message.rounds
    onRounds.call(rounds)
  })
  channel.on('broadcast', ({ text, senderId }) => {
    const sender = company.participants.find(({ id }) => id === senderId)
    try {
      if (sender) onBroadcast.call(JSON.parse(text), sender)
    } catch {
      // Ignores invalid JSON, which only a custom client can send.
    }
  })

  return {
    state,
    addedBy: start.addedBy,
    isPlayback: start.isPlayback,
    locale: start.locale,
    get participants() {
      return company.participants
    },
    get viewer() {
      return company.viewer
    },
    get rounds() {
      return rounds
    },
    canWrite: (key) =>
      key === undefined
        ? atLeast(company.viewer.role, 'contributor')
        : !objectionTo(company.viewer, key, start.writeRules),
    authorOf: (key) => authors.get(key),
    newId: () => start.seed + (serial++).toString(36),
    submitDelta: (delta) => ask({ type: 'delta', delta: toDelta(delta), fromCallback: isInCallback() }),
    broadcast: (data) => channel.send({ type: 'broadcast', text: JSON.stringify(data) ?? 'null' }),

    openRound(reveal, { mostChoices } = {}) {
      const terms = { reveal, mostChoices }
      if (!isTerms(terms))
        throw new TypeError('A round reveals "names" or a "tally", and mostChoices counts from 1.')
      return ask({ type: 'openRound', terms })
    },
    answerRound: (choices) =>
      ask({ type: 'answerRound', json: choices === null ? null : `${JSON.stringify(choices)}` }),
    closeRound: () => ask({ type: 'closeRound' }),

    onState: (callback) => onState.add(callback, [state, new Map(state)]),
    onParticipants: (callback) => onParticipants.add(callback, [company.participants]),
    onRounds: (callback) => onRounds.add(callback, [rounds]),
    onBroadcast: (callback) => onBroadcast.add(callback),
  }
}
